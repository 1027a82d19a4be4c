import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { eventually, newLab } from "../support.ts";
import { MANAGER_SETTINGS, Sites } from "./sites.ts";

const LOCAL = `import { Cluster, Input, Log, Notice, Options, on, print, t } from "lanwarden";
export const options = Options.declare("Site", { floor: t.count.default(1) });
Input.table({ source: "rooms.csv", name: "rooms", key: { room: t.string } });
on("node_up", ({ node }) => Cluster.publish("sensor", "greeting", { to: node }));
on("greeting", ({ from }) => print(Cluster.node, "was greeted by", from));
Notice.policy((n) => print("policy on", Cluster.role, "for", n.note, "from", n.peer_descr));`;

const SENSOR = `import { Cluster, Log, Notice, on, t } from "lanwarden";
const starts = Log.stream("Starts::LOG", { node: t.string, big: t.count, tags: t.set(t.string) });
on("init", () => {
  starts.write({ node: Cluster.node, big: 2n ** 63n, tags: ["a\\tb"] });
  Notice.raise({ note: "Site::Started", identifier: "any sensor" });
});`;

test("deploy, print, standby and restart", { timeout: 200_000 }, async (context) => {
  const settings = `${MANAGER_SETTINGS}options: { Site: { floor: 7 } }\nsandbox: { commands: { date: [date] } }\nmail: { to: a@example.org, smtp: { host: 127.0.0.1, password_file: site/password } }`;
  const files = {
    "site/config.yaml": settings,
    "site/local.ts": LOCAL,
    "site/sensor.ts": SENSOR,
    "site/rooms.csv": "room\nlab\n",
    "site/password": "secret",
    "site/notes.txt": "private",
  };
  const lab = await newLab(context, { files: { ...files, "b/site/config.yaml": "sandbox: { timeout: 1s }" } });
  const sites = new Sites(lab);
  const cluster = (...args: string[]) => lab.run(["cluster", ...args]);
  await sites.startManager();
  for (const name of ["a", "b"]) await sites.addSensor(name);
  for (const name of ["a", "b"]) await sites.agents[name].says('"event":"joined"');

  expect(await cluster("deploy")).toMatchObject({
    code: 0,
    stdout: "manager  unchanged\na        deployed\nb        deployed\n",
  });
  const [folder] = lab.home.list("a/deployed");
  expect(readdirSync(lab.home.path("a/deployed", folder)).sort()).toEqual(["local.ts", "rooms.csv", "sensor.ts"]);
  expect(lab.home.read("a/state/cluster/agent.json")).not.toMatch(/commands|smtp|secret/);
  expect((await cluster("print", "Site::floor")).stdout).toBe("manager  7\na        7\nb        7\n");
  await sites.agents.a.says("a was greeted by manager");
  await eventually(() => lab.home.log("starts").length === 2);
  expect(lab.home.log("starts").sort((x, y) => x.node.localeCompare(y.node))).toEqual(
    ["a", "b"].map((node) => ({ node, big: "9223372036854775808", tags: "a\\x09b" })),
  );
  await eventually(async () => (await sites.json("notices", "--note", "Started"))[0]?.suppressed === 1);
  expect(sites.manager.stdout).toMatch(/^policy on manager for Site::Started from [ab]$/m);
  expect(sites.agents.a.stdout).not.toContain("policy on");

  const pid = sites.nodePid("a");
  expect((await cluster("deploy", "a")).stdout).toBe("a  unchanged\n");
  lab.home.write({ "site/sensor.ts": "const = 1;" });
  expect(await cluster("deploy")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("site/sensor.ts:1: SyntaxError"),
  });
  lab.home.write({
    "site/sensor.ts": `import { Cluster } from "lanwarden"; if (Cluster.node === "a") throw new Error("not here");`,
    "site/rooms.csv": "room\nattic\n",
  });
  expect(await cluster("deploy", "a", "b")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /^a {2}FAILED: .*sensor.ts:1: Error: not here; the old policy goes on\nb {2}deployed\n$/,
    ),
  });
  expect([sites.nodePid("a"), (await cluster("print", "rooms", "a", "b")).stdout]).toEqual([
    pid,
    'a  [["lab",true]]\nb  [["attic",true]]\n',
  ]);
  expect((await cluster("deploy", "b", "--force")).stdout).toBe("b  deployed\n");

  // The agent gives up first, so its more specific error is the one that is shown.
  process.kill(pid, "SIGSTOP");
  expect(await cluster("print", "rooms", "a")).toMatchObject({
    code: 1,
    stdout: "a  FAILED: the node did not answer within 5 s\n",
  });
  process.kill(pid, "SIGCONT");

  const findings = await sites.json("doctor", "--home", "b");
  expect(findings.filter(({ level, topic }) => level !== "ok" || topic === "mail")).toEqual([]);
  expect(findings).toContainEqual({ topic: "interfaces", level: "ok", message: "192.168.1.0/24 on lan0" });

  expect((await cluster("standby", "b")).stdout).toBe("b  on standby\n");
  await eventually(async () => (await lab.run(["status"])).stdout.includes("b (sensor) is standby"));
  expect((await sites.json("hosts", "--segment", "b/lan0")).map(({ state }) => state)).toEqual(["unknown"]);
  expect((await cluster("restart", "b")).stdout).toBe("b  restarted\n");
  await eventually(async () => (await sites.json("cluster", "nodes")).every(({ state }) => state === "up"));
  expect((await sites.json("cluster", "nodes")).at(-1)).toMatchObject({
    name: "b",
    pid: sites.nodePid("b"),
    networks: [{ cidr: "192.168.1.0/24" }],
  });
  expect(sites.manager.stderr).not.toContain("the sensor b has not been heard");
  expect(await lab.run(["status", "--home", "b"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("sensor b"),
  });
  expect((await sites.agents.b.stop()).code).toBe(0);
  expect(await lab.run(["hosts", "--home", "b"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("on the manager"),
  });
});
