import { appendFileSync, renameSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { askMonitor } from "../../src/control/socket.ts";
import { arp } from "../lab/frames.ts";
import { macFor } from "../lab/lab.ts";
import { eventually, newHome, newLab } from "../support.ts";

const policy = (version: string, more = "") => `import { Input, Notice, Options, State, on, print, t } from "lanwarden";
  const options = Options.declare("Site", { word: t.string.default("plain") });
  const counts = State.map({ name: "counts", persistent: true });
  on("init", () => { print("started ${version}", options.word); Notice.raise({ note: "Site::Once", identifier: "x" }); });
  on("host_new", ({ host }) => { counts.set("new", (counts.get("new") ?? 0) + 1); print("new", host.ip); });
  ${more}`;

describe.concurrent("a running monitor", () => {
  test("no event is lost or doubled by reloads, and what scripts remember stays", async (context) => {
    const lab = await newLab(context, { files: { "site/local.ts": policy("v0") } });
    const monitor = lab.start(["run"]);
    await monitor.says("to sweep it");
    const ask = (name: string, input = {}) => askMonitor(lab.home.path("state"), name, input);
    const ips: string[] = [];
    for (const version of ["v1", "v2"]) {
      lab.home.write({ "site/local.ts": policy(version) });
      let reloaded = false;
      const reloading = ask("reload").finally(() => (reloaded = true));
      // Hosts keep coming for as long as the reload takes.
      for (let count = 0; !reloaded && count < 70; count++) {
        const ip = `192.168.1.${ips.length + 10}`;
        ips.push(ip);
        await lab.inject(arp(macFor(ip), ip));
        await Promise.race([reloading, new Promise((resolve) => setTimeout(resolve, 20))]);
      }
      await reloading;
      await monitor.says(`started ${version}`);
    }
    const announced = () => [...monitor.stdout.matchAll(/^new (192\.168\.1\.\d{2,})$/gm)].map(([, ip]) => ip);
    await eventually(() => announced().length >= ips.length);
    expect(announced().sort()).toEqual(ips.sort());
    const { stdout } = await lab.run(["print", "counts"]);
    expect(stdout).toBe(`"new"\t${monitor.stdout.match(/^new /gm)?.length}\n`);
    await monitor.stop();
    expect(lab.home.log("notice").filter(({ note }) => note === "Site::Once")).toHaveLength(1);
  });

  test("a broken edit changes nothing, and a good one tells what it could not do", async (context) => {
    const lab = await newLab(context, { files: { "site/local.ts": policy("v0") } });
    const monitor = lab.start(["run"]);
    await monitor.says("to sweep it");
    lab.home.write({
      "site/local.ts": "\nthrow new Error('oops');",
      "site/config.yaml": "options: {Site: {word: new}}",
    });
    const refused = await lab.run(["reload"]);
    expect(refused.stderr).toMatch(/site\/local.ts:2: .*oops\n.*the old policy goes on/);
    expect(refused.code).toBe(1);
    expect((await lab.run(["print", "Site::word"])).stdout).toBe('"plain"\n');

    lab.home.write({ "site/local.ts": policy("v1") });
    monitor.child.kill("SIGHUP");
    await monitor.says("started v1 new");

    lab.home.write({
      "site/local.ts": policy(
        "v2",
        `Input.table({ source: "absent.csv", key: { ip: t.addr } }); on("init", () => nothing());
        const loop = {}; loop.loop = loop; State.map({ name: "loop" }).set(1, loop);`,
      ),
      "site/config.yaml": "packages: {settings: {'@a/b': {c: 1}}}",
    });
    const { code, stderr } = await lab.run(["reload"]);
    expect(code).toBe(0);
    expect(stderr).toContain("site/absent.csv: cannot be read");
    expect(stderr).toContain("packages.settings has changed, which takes effect only after a restart");
    expect((await lab.run(["status", "--scripts"])).stdout).toMatch(/^CALLS.*\n\d+ +\S+ ms +1 +on +site\/local.ts\n$/);
    const print = (name: string) => askMonitor(lab.home.path("state"), "printValue", { name });
    expect(JSON.stringify(await print("loop"))).toContain("contains itself");
    await expect(print("Site.word")).rejects.toThrow("did you mean Site::word?");
  });

  test("a table whose file is broken stays through reloads, and a followed file loses and repeats no row", async (context) => {
    const inputs = `const table = Input.table({ source: "list.csv", mode: "reread", key: { ip: t.addr } });
      on("init", () => print("has", [...table.keys()], "."));
      Input.events({ source: "feed.csv", mode: "stream", options: { from_end: true }, fields: { n: t.count }, onRow: ({ n }) => print("row", n, ".") });`;
    const files = {
      "site/local.ts": policy("v0", inputs),
      "site/list.csv": "ip\n10.0.0.1\n",
      "site/feed.csv": "n\n0\n",
    };
    const lab = await newLab(context, { files });
    const monitor = lab.start(["run"]);
    await monitor.says("to sweep it");
    let rows = 0;
    const feeding = setInterval(() => appendFileSync(lab.home.path("site/feed.csv"), `${++rows}\n`), 10);
    context.onTestFinished(() => clearInterval(feeding));
    lab.home.write({ "site/list.csv": "" });
    for (const _ of [1, 2]) expect((await lab.run(["reload"])).stderr).toContain("the last good table is kept");
    expect(await lab.run(["status"])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("list.csv cannot be read"),
    });
    lab.home.write({ "site/list.csv": "ip\n10.0.0.2\n" });
    await lab.run(["reload"]);
    expect((await lab.run(["status"])).code).toBe(0);
    clearInterval(feeding);
    await monitor.says(`row ${rows} .`);
    const printed = (word: string) =>
      [...monitor.stdout.matchAll(RegExp(`^${word} (.*) .$`, "gm"))].map(([, text]) => JSON.parse(text));
    expect(printed("has").flat()).toEqual(["10.0.0.1", "10.0.0.1", "10.0.0.1", "10.0.0.2"]);
    expect(printed("row")).toEqual(Array.from({ length: rows }, (_, n) => n + 1));
  });

  test("approval by the site's table shows in the inventory, and ends with the row or the rule", async (context) => {
    const [first, second] = ["192.168.1.10", "192.168.1.11"];
    const lab = await newLab(context, { files: { "site/approved.csv": `mac\n${macFor(first)}\n` } });
    const monitor = lab.start(["run"]);
    await monitor.says("to sweep it");
    const approves = (...ips: string[]) =>
      eventually(async () => {
        const hosts = JSON.parse((await lab.run(["hosts", "--approved", "--json"])).stdout);
        return String(hosts.map(({ ip }) => ip)) === String(ips);
      });
    await lab.inject(arp(macFor(first), first), arp(macFor(second), second));
    await approves(first);
    lab.home.write({ "site/approved.csv": `mac\n${macFor(second)}\n` });
    await approves(second);
    expect((await lab.run(["hosts", "--approved"])).stdout).toMatch(/1\.11 .* policy /);
    expect(await lab.run(["approve", "--undo", second])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("approved.csv, still approves"),
    });

    const copy = newHome({ "hosts.csv": (await lab.run(["hosts", "--csv"])).stdout }, context);
    expect((await copy.run(["import", "hosts.csv"])).code).toBe(0);
    expect(JSON.parse((await copy.run(["hosts", "--approved", "--json"])).stdout)).toEqual([]);

    await lab.run(["approve", "--all"]);
    lab.home.write({ "site/local.ts": "" });
    await lab.run(["reload"]);
    await eventually(async () => (await lab.run(["hosts", "--unapproved"])).stdout.includes(second));
  });

  test("--watch follows scripts, what they import and the settings", async (context) => {
    const imports = 'import data from "./data.json"; on("init", () => print("data", data));';
    const lab = await newLab(context, { files: { "site/local.ts": policy("v0", imports), "site/data.json": "1" } });
    const monitor = lab.start(["run", "--watch"]);
    // This edit may come before the watcher is ready.
    await monitor.says("started v0");
    lab.home.write({ "site/config.yaml": "options: {Site: {word: new}}", "site/data.json": "2" });
    await monitor.says("started v0 new");
    lab.home.write({ "site/data.json": "3" });
    await monitor.says("data 3");
    lab.home.write({ "site/local.ts": "(" });
    await monitor.says("the old policy goes on");
    lab.home.write({ "site/.saving": policy("v1") });
    renameSync(lab.home.path("site/.saving"), lab.home.path("site/local.ts"));
    await monitor.says("started v1");
    expect((await monitor.stop()).code).toBe(0);
  });
});

test("without a monitor, reload fails", async () => {
  const home = newHome();
  const { code, stderr } = await home.run(["reload"]);
  expect([code, stderr]).toEqual([1, `lanwarden: no monitor is running in ${home.root}\n`]);
});
