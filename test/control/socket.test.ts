import { once } from "node:events";
import { mkdirSync, statSync } from "node:fs";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { askMonitor, serveCommands } from "../../src/control/socket.ts";
import { UsageError } from "../../src/errors.ts";
import { newHome } from "../support.ts";

async function serve(name: string) {
  const folder = newHome().path(name);
  mkdirSync(folder);
  const stop = await serveCommands(folder, async (command, input) => {
    if (command !== "echo") throw new UsageError("no such thing");
    return input;
  });
  onTestFinished(stop);
  return { folder, stop };
}

test.for(["state", "deep".repeat(50)])("only its owner can open the socket in %s", async (name) => {
  const { folder, stop } = await serve(name);
  expect(statSync(`${folder}/control.sock`).mode & 0o777).toBe(0o600);
  const input = { text: "é\n\u0000".repeat(100_000) };
  expect(await askMonitor(folder, "echo", input)).toEqual({ value: input });
  await expect(askMonitor(folder, "other", {})).rejects.toBeInstanceOf(UsageError);
  stop();
  expect(await askMonitor(folder, "echo", {})).toBeUndefined();
});

test("a client that sends nonsense, or leaves early, harms no other", async () => {
  const { folder } = await serve("state");
  const [garbled, gone] = [connect(`${folder}/control.sock`), connect(`${folder}/control.sock`)];
  gone.write('{"name":"echo"}\n', () => gone.destroy());
  garbled.write("nonsense\n");
  expect(JSON.parse((await once(garbled, "data"))[0])).toHaveProperty("error");
  expect(await askMonitor(folder, "echo", 1)).toEqual({ value: 1 });
});

test("what a killed monitor has left is no monitor, and no obstacle", async () => {
  const { root } = newHome({ "control.sock": "" });
  expect(await askMonitor(root, "echo", 1)).toBeUndefined();
  onTestFinished(await serveCommands(root, async () => 2));
  expect(await askMonitor(root, "echo", 1)).toEqual({ value: 2 });
});
