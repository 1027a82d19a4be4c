import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { eventually, newHome, newLab } from "../support.ts";
import { MANAGER_SETTINGS, Sites } from "./sites.ts";

const OUTSIDER = fileURLToPath(new URL("outsider.mjs", import.meta.url));
const LOCAL = `import { Cluster, on, print } from "lanwarden";
Cluster.subscribe("doors");
on("door_opened", ({ room, from }) => { print("door", room, "from", from); Cluster.publish("doors", "lights_on", { room }); });`;

test("an outside program sends and hears events, and can do nothing else", async (context) => {
  const lab = await newLab(context, { files: { "site/config.yaml": MANAGER_SETTINGS, "site/local.ts": LOCAL } });
  const sites = new Sites(lab);
  const token = await sites.invite("doors");
  await sites.startManager();
  await sites.addSensor("a");
  const { manager } = sites;
  const start = (given: string) => lab.spawn([process.execPath, OUTSIDER, given], { input: null });
  const outsider = start(token);
  const send = (topic: string, frame: object) => outsider.child.stdin.write(`${JSON.stringify([topic, frame])}\n`);
  /** ZeroMQ drops what is published before the link is up, so it is sent until it shows. */
  const sendUntil = (topic: string, frame: object, text: string) =>
    eventually(
      () => send(topic, frame) && (manager.stdout + manager.stderr).includes(text),
      () => manager.stderr,
    );
  const door = { kind: "event", name: "door_opened", payload: { room: "lab", from: "forged" } };

  await outsider.says("pulse");
  await sendUntil("lanwarden.doors.", door, "door lab from doors");
  await outsider.says(
    'lanwarden.doors. {"v":1,"from":"manager","kind":"event","name":"lights_on","payload":{"room":"lab"}',
  );

  const pid = sites.nodePid("a");
  for (const from of ["a", "manager"])
    await sendUntil(
      "lanwarden.doors.",
      { ...door, from },
      `it claims to be from ${from}, without that node's password`,
    );
  await sendUntil("control.agent.a.", { kind: "request", id: "1", op: "standby" }, "refused a request from doors");
  await sendUntil("control.node.a.", { kind: "ack", spool: "", seq: 1 }, "refused an ack from doors");
  await sendUntil("control.agent.a.", door, "refused an event from doors");
  await sendUntil("lanwarden.manager.", { kind: "event", name: "host_new" }, "refused the event host_new from doors");
  await sendUntil("lanwarden.doors.", { ...door, v: 2 }, "its version is not 1");
  expect(manager.stdout).not.toMatch(/from (a|manager|forged)$/m);
  expect((await sites.json("cluster", "nodes")).find(({ name }) => name === "a")).toMatchObject({ state: "up", pid });

  const elsewhere = newHome({ "site/config.yaml": MANAGER_SETTINGS }, context);
  const ticketOf = (text: string) => JSON.parse(Buffer.from(text.slice(4), "base64url").toString());
  const { publicKey, secretKey } = ticketOf((await elsewhere.run(["cluster", "invite", "doors"])).stdout);
  const stranger = start(
    `lw1_${Buffer.from(JSON.stringify({ ...ticketOf(token), publicKey, secretKey })).toString("base64url")}`,
  );
  await manager.says("its key is not invited");
  expect(stranger.stdout).toBe("");

  // The sensor's link is ended too, and its coming back shows that time has passed.
  await lab.run(["cluster", "revoke", "doors"]);
  await eventually(async () => (await sites.json("cluster", "nodes")).length === 2);
  sites.join("a", "192.168.1.10");
  await manager.says("192.168.1.10");
  const [heard, printed] = [outsider.stdout, manager.stdout];
  send("lanwarden.doors.", door);
  sites.join("a", "192.168.1.11");
  await manager.says("192.168.1.11");
  expect([outsider.stdout, manager.stdout]).toEqual([heard, printed]);
});

test("invitations are checked, and keys are private", async () => {
  const home = newHome();
  expect(await home.run(["cluster", "invite", "a"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("set cluster.listen"),
  });
  home.write({ "site/config.yaml": 'cluster: { listen: "tcp://*:5555" }' });
  const invite = (...args: string[]) => home.run(["cluster", "invite", ...args]);
  expect(await invite("a")).toMatchObject({ code: 2, stderr: expect.stringContaining("give --address") });
  for (const name of ["../a", "manager"]) expect((await invite(name, "--address", "tcp://10.0.0.5:5555")).code).toBe(2);
  const { stdout } = await invite("a", "--address", "tcp://10.0.0.5:5555");
  expect(stdout).toMatch(/^lw1_[\w-]+\n$/);
  expect((await invite("a", "--address", "tcp://10.0.0.5:5555")).stderr).toContain("invited already");
  for (const file of ["manager.json", "nodes/a.json"])
    expect(statSync(home.path("state/cluster", file)).mode & 0o777).toBe(0o600);
  expect(await newHome().run(["run", "--join", stdout.slice(0, 80)])).toMatchObject({
    code: 2,
    stderr: expect.not.stringContaining(stdout.slice(4, 40)),
  });
});
