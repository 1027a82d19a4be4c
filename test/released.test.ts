// Each folder of test/released is a state/ as a release wrote it. None is ever changed. Its keys guard nothing.
import { cpSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../src/paths.ts";
import { eventually, newLab } from "./support.ts";

const LOCAL = `import { Notice, on, print, State } from "lanwarden";
import "lanwarden/policy/new-hosts";
const starts = State.map({ name: "starts", persistent: true });
on("init", () => { print("starts:", starts.get("count")); Notice.raise({ note: "Site::Once", identifier: "x" }); });
on("notice_suppressed", () => print("still suppressed"));
on("host_edited", ({ host }) => print("pending:", host.name));`;

test.for(readdirSync(shipped("test", "released")))("the state of format %s opens, whole", async (version, context) => {
  const lab = await newLab(context, { files: { "site/local.ts": LOCAL } });
  cpSync(shipped("test", "released", version), lab.home.path("state"), { recursive: true });
  const json = async (...args: string[]) => JSON.parse((await lab.run([...args, "--json"])).stdout);
  expect(await json("hosts")).toMatchObject([
    { ip: "192.168.1.2", method: "self" },
    { ip: "192.168.1.10", mac: "00:1b:63:a8:01:0a", name: "nas", approved: true, priority: 3, baseline: true },
    { ip: "192.168.1.23", baseline: false },
  ]);
  expect(await json("history", "nas")).toMatchObject([{ ip: "192.168.1.10", segment: "lan0", method: "arp" }]);
  expect((await json("notices")).map(({ outcome }) => outcome)).toEqual(["logged", "sent", "queued"]);

  lab.join("192.168.1.10", "192.168.1.23");
  const smtp = await lab.smtp();
  const monitor = await lab.monitor([...smtp.settings, "--set", "cluster.listen=tcp://127.0.0.1:5555"]);
  await eventually(() => smtp.mails.length > 0);
  expect(await json("cluster", "nodes")).toMatchObject([{ name: "manager" }, { name: "branch", state: "invited" }]);
  await monitor.stop();
  expect(monitor.stdout).toBe(`starts: 2\nstill suppressed\n${"pending: nas\n".repeat(3)}`);
  expect([monitor.events("host_new"), smtp.subjects()]).toEqual([
    [],
    ["[lanwarden] New host 192.168.1.23 (Apple, Inc.)"],
  ]);
});
