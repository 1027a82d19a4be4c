import { execFileSync } from "node:child_process";
import { rmSync, symlinkSync, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/input/reader.ts";
import { open, read } from "./harness.ts";

function lower(limit: keyof typeof LIMITS, value: number) {
  const usual = LIMITS[limit];
  LIMITS[limit] = value;
  onTestFinished(() => void Object.assign(LIMITS, { [limit]: usual }));
}

test("past a limit the last good table is kept", async () => {
  const input = await open("a.csv", "k\na\n", "k");
  truncateSync(input.path, LIMITS.bytes + 1);
  await input.reload();
  await input.reload(`k\nb\n${"x".repeat(LIMITS.lineLength + 1)}\n`);
  lower("rows", 10);
  await input.reload(`k\n${"b\n".repeat(11)}`);
  lower("bytes", 1000);
  await input.reload(gzipSync("k\n".repeat(1000)));
  expect(input.rows()).toEqual([["a"]]);
  expect(input.problems).toEqual(
    [/larger than 256 ?MB/, /^3: .*longer than 1 MB/, /more than 10 rows/, /unpacked, it is larger/].map((cause) =>
      expect.stringMatching(new RegExp(`${cause.source}.*the last good table is kept`)),
    ),
  );
});

test("a table that would not fit into the sandbox is refused", async () => {
  const input = await open("a.csv", "k\na\n", "k", { sandbox: { memory: 1 << 20 } });
  await input.reload(`k\n${Array.from({ length: 10_000 }, (_, i) => i).join("\n")}\n`);
  expect(input.rows()).toEqual([["a"]]);
  expect(input.problems).toEqual([expect.stringContaining("raise sandbox.memory; the last good table is kept")]);
});

test.for(["manual", "stream"] as const)("%s: only granted, regular files are read", async (mode) => {
  const input = await open("a.csv", "k\na\n", "k", { mode });
  input.folder.write({ "private/b.csv": "k\nsecret\n", "site/config.yaml": "k\nsecret\n" });
  for (const target of ["../private/b.csv", "config.yaml", ".", "pipe"]) {
    if (target === "pipe") execFileSync("mkfifo", [input.folder.path("site/pipe")]);
    rmSync(input.path);
    symlinkSync(target, input.path);
    await input.reload();
  }
  expect(input.rows()).toEqual([["a"]]);
  expect(input.problems).toEqual([
    expect.stringContaining(`add ${input.folder.path("private")} to sandbox.read`),
    expect.stringContaining("may not read lanwarden's settings"),
    expect.stringContaining("it is a folder"),
    expect.stringContaining("it is not a regular file"),
  ]);
});

describe("commands", () => {
  const run = (script: string, wanted: string, command_timeout = 60, name = "list") =>
    read(name, undefined, wanted, {
      reader: "command",
      sandbox: { commands: { list: ["sh", "-c", script] }, command_timeout },
    });

  test("give lines, or a table", async () => {
    expect((await run("printf 'a b\\nc'", "line")).rows).toEqual([["a b"], ["c"]]);
    expect((await run(`echo '[{"k": "a", "n": 1}]'`, "k n:count")).rows).toEqual([["a", 1]]);
    expect(await run("true", "k n:count")).toEqual({ rows: [], problems: [] });
  });

  test.for([
    ["echo a; echo broken >&2; exit 3", 60, "list", "sh ended with status 3: broken"],
    ["exec sleep 60", 0.2, "list", "sh did not end within 0.2 s"],
    ["true", 60, "echo a |", 'sandbox.commands has no "echo a |"'],
    ["true", 60, "constructor", 'sandbox.commands has no "constructor"'],
  ] as const)("%s: no row, and the cause", async ([script, seconds, name, cause]) => {
    expect(await run(script, "line", seconds, name)).toEqual({ rows: [], problems: [expect.stringContaining(cause)] });
  });
});
