// The logs of a real monitor, on real disks that fill.
import { describe, expect, type TestContext, test } from "vitest";
import { CLI } from "../lab/lab.ts";
import { Namespaces, NO_LAB } from "../lab/namespaces.ts";
import { Process } from "../lab/process.ts";
import { eventually, newHome, unless } from "../support.ts";

const SITE = {
  "site/local.ts": `import { Log, every, on, print, t } from "lanwarden";
    const log = Log.stream("Tick::LOG", { n: t.count, padding: t.string });
    log.addFilter({ name: "database", path: "tock", writer: "sqlite" });
    let n = 0;
    every("50ms", () => log.write({ n: n++, padding: "x".repeat(2000) }));
    on("done", () => print(n));`,
  "logs/current/.keep": "",
};

const numbers = (csv: string) => csv.trim().split("\n").slice(1).map(Number);
const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);

/** A home with a small tmpfs on one of its folders. */
async function withTmpfs(context: TestContext, folder: string) {
  unless(context, NO_LAB);
  const home = newHome(SITE, context);
  const spaces = await Namespaces.create();
  context.onTestFinished(() => void spaces.close());
  spaces.sh(`mount -t tmpfs -o size=2m tmpfs ${home.path(folder)}`);
  const start = (...args: string[]) => {
    const child = new Process(spaces.enter([process.execPath, CLI, "--home", home.root, ...args]));
    context.onTestFinished(async () => void (await child.stop("SIGKILL")));
    return child;
  };
  const read = async (name: string, field = "n") =>
    (await start("logs", name, "--csv", "--fields", field).ended).stdout;
  return { home, start, read, sh: (script: string) => spaces.sh(`cd ${home.root}\n${script}`) };
}

describe.concurrent("a running monitor", () => {
  test("rides out a full disk with one notice, and loses no row", async (context) => {
    const { start, read, sh } = await withTmpfs(context, "logs");
    const monitor = start("run", "--set", "logs.rotate=0");
    await eventually(() => sh("ls -R logs").includes("tock"));
    sh("cat /dev/zero > logs/filler || true");
    await monitor.says("Monitor::Log_Failed");
    expect(monitor.stderr).toMatch(/no space left on device|disk is full/);
    sh("rm logs/filler");
    await monitor.says("logs can be written again; no row was lost");
    const { code, stdout } = await monitor.stop();
    expect(code).toBe(0);
    expect(numbers(await read("tick"))).toEqual(upTo(Number(stdout)));
    expect(numbers(await read("tock"))).toEqual(upTo(Number(stdout)));
    expect((await read("notice", "note")).match(/Log_Failed/g)).toHaveLength(1);
  });

  test("archives from a current/ that is a file system of its own", async (context) => {
    const { home, start, read } = await withTmpfs(context, "logs/current");
    const monitor = start("run", "--set", "logs.rotate=1s");
    await eventually(() =>
      home.list("logs").some((day) => /^\d/.test(day) && home.list(`logs/${day}`).join().includes("tick")),
    );
    const { stdout, stderr } = await monitor.stop();
    expect(stderr).not.toContain("Rotation_Failed");
    expect(numbers(await read("tick"))).toEqual(upTo(Number(stdout)));
  });

  test("after kill -9 the next start archives every flushed row, and a stop closes logs in place", async (context) => {
    unless(context, NO_LAB);
    const home = newHome(SITE, context);
    const first = home.start(["run"]);
    await eventually(() => home.log("tick").length > 2);
    await first.stop("SIGKILL");
    const flushed = home.log("tick").length;
    home.write({ "logs/current/tick.log": `${home.read("logs/current/tick.log")}999\txx` });
    const { code, stdout } = await home.run(["run", "--once"]);
    expect(code).toBe(0);
    expect(home.read("logs/current/loaded_scripts.log")).toMatch(/\nsite\/local\.ts\n#close\t[-\d]+\n$/);
    const read = await home.run(["logs", "tick", "--csv", "--fields", "n"]);
    expect(numbers(read.stdout)).toEqual([...upTo(flushed), ...upTo(Number(stdout))]);
  });
});
