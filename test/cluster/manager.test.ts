import { expect, test } from "vitest";
import { unpack } from "../../src/cluster/bundle.ts";
import { Intake } from "../../src/cluster/manager/intake.ts";
import { Members } from "../../src/cluster/manager/members.ts";
import { nodeOptions, recallAssignment, rememberAssignment } from "../../src/cluster/member/assignment.ts";
import { decodeFrame } from "../../src/cluster/wire/frames.ts";
import { item } from "../../src/cluster/wire/items.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { Ledger } from "../../src/engine/ledger.ts";
import { Recorder } from "../../src/engine/recorder.ts";
import { Site } from "../../src/engine/site.ts";
import { Inventory } from "../../src/inventory/inventory.ts";
import { Reserve } from "../../src/store/reserve.ts";
import { Store } from "../../src/store/store.ts";
import { newHome } from "../support.ts";

const REPORT = { part: "node", targets: [], exclude: [], lost: [], spooled: 0 };
const SENSOR = { name: "a", role: "sensor" };

/** A manager without sockets or scripts. A second one on a home is the first after a kill. */
function manager(home = newHome()) {
  const [clock, store, notes] = [new VirtualClock(1000), Store.forWriting(home.root), []];
  const diagnostics = { report() {}, notice: ({ note }) => notes.push(note) };
  const inventory = new Inventory({
    settings: new Site({ home: home.root, set: [] }).settings.discovery,
    clock,
    diagnostics,
    known: store.hosts.devices(),
    onChange: () => ledger.saveSoon(),
  });
  const recorder = new Recorder(store, new Reserve(home.root), clock, diagnostics, () => {});
  const parts = { clock, store, diagnostics, inventory, recorder };
  const ledger = new Ledger(parts);
  const members = new Members({ ...parts, ledger }, { heartbeat: 1, node_timeout: 3 }, () => {});
  const intake = new Intake(
    { ...parts, ledger },
    {
      acknowledge() {},
      refuse: (what) => notes.push(what),
      published: (_, event) => inventory.relay(event, event.time),
    },
  );
  const hear = (report, ahead = 0) =>
    members.hear(members.get(SENSOR), { session: "s", time: clock.now() + ahead, echo: clock.now(), report });
  return { ...parts, home, notes, ledger, members, intake, hear };
}

test("what is published takes effect once, though a kill has its batch taken again for a held newcomer", () => {
  const sighting = { time: 1000, segment: "lan0", method: "arp", mac: "00:1b:63:00:00:01", ip: "10.0.0.1" };
  const items = [
    { is: "sighting", sighting },
    { is: "published", time: 1000, topic: "manager", name: "door_opened", payload: { host: "no host" } },
  ];
  const home = newHome();
  const streamed = [];
  const stored = [0.5, 2].map((seconds) => {
    const { intake, clock, store, ledger } = manager(home);
    ledger.listeners.add(({ name }) => streamed.push(name));
    intake.take({ name: "a", offset: 0 }, { from: "a", spool: "s", seq: 1, first: 1, items });
    clock.advanceTo(1000 + seconds);
    return store.hosts.pendingAfter(0, 10).map(({ event }) => event.name);
  });
  expect(stored).toEqual([["door_opened"], ["door_opened", "host_new"]]);
  expect(streamed).toEqual(["host_new"]);
});

test("of two first sweeps at once, each tells its own sensor and hosts", () => {
  const { intake, clock, store } = manager();
  const scopes = [{ segment: "lan0", cidr: "10.0.0.0/24" }];
  const send = (from, seq, items) => intake.take({ name: from, offset: 0 }, { from, spool: "s", seq, first: 1, items });
  for (const [i, node] of ["a", "b"].entries()) {
    const sighting = { time: 1000, segment: "lan0", method: "arp", mac: `00:1b:63:00:00:0${i}`, ip: "10.0.0.1" };
    send(node, 1, [
      { is: "sweeping", scopes },
      { is: "sighting", sighting },
    ]);
  }
  clock.advanceTo(1002);
  for (const node of ["a", "b"])
    send(node, 2, [{ is: "swept", result: { scopes, duration: 1, addresses: 254, answered: 1, packets: 254 } }]);
  clock.advanceTo(1004);
  const sweeps = store.hosts.pendingAfter(0, 10).filter(({ event }) => event.name === "sweep_done");
  expect(
    sweeps.map(({ event: { payload } }) => [payload.node, payload.baseline.map(({ segment }) => segment)]),
  ).toEqual([
    ["a", ["a/lan0"]],
    ["b", ["b/lan0"]],
  ]);
});

test("a clock that drifts off is reported once", () => {
  const { hear, notes } = manager();
  for (let ahead = 0; ahead < 10; ahead += 0.5) hear(REPORT, ahead);
  expect(notes).toEqual(["Monitor::Clock_Wrong"]);
});

test("a node that does not come up after its standby is lost", () => {
  const { hear, members, notes } = manager();
  const states = [true, false].map((standby) => {
    for (let i = 0; i < 5; i++) {
      hear({ part: "agent", api: 1, standby });
      members.tick(new Map([["a", SENSOR]]));
    }
    return members.get(SENSOR).state;
  });
  expect([states, notes]).toEqual([["standby", "down"], ["Monitor::Node_Lost"]]);
});

test("what the manager could not store or use is refused at the door", () => {
  const decode = (members: string) => decodeFrame(Buffer.from(`{"v":1,"from":"a",${members}}`));
  const deep = "[".repeat(50_000) + "]".repeat(50_000);
  expect(decode(`"kind":"event","name":"x","payload":{"a":${deep}}`)).toMatch(/^payload: it is nested/);
  expect(decode(`"kind":"response","id":"1","result":${deep}`)).toMatch(/^result: it is nested/);
  const hello = (exclude: string[]) =>
    decode(`"kind":"hello","session":"s","time":1,"echo":1,"report":${JSON.stringify({ ...REPORT, exclude })}`);
  expect(hello(["10.0.0.1", "fd00::/8", "00:1b:63:00:00:01"])).toMatchObject({ kind: "hello" });
  expect(hello(["no:address"])).toMatch(/^report.exclude.0/);

  const payloads = {
    weird: { segment: "lan0", name: "truncated_arp", count: 1 },
    dhcp_offer: { segment: "lan0", server: "10.0.0.1", client: "00:1b:63:00:00:01", offered: "10.0.0.9", dns: [] },
    router_advertisement: { segment: "lan0", router: "fe80::1", lifetime: 0, prefixes: ["fd00::/64"], dns: [] },
  };
  for (const [name, payload] of Object.entries(payloads))
    expect(item.parse({ is: "event", time: 1, name, payload: { ...payload, host: 1 } }).payload).toEqual(payload);
});

test("a deploy brings no native plugin, and leaves a node its own", () => {
  const manifest = (lanwarden: object) =>
    JSON.stringify({ name: "@a/b", version: "1", lanwarden: { api: 1, ...lanwarden } });
  const home = newHome({
    "site/config.yaml": 'packages: { native: ["@a/b"] }\nnetworks: [10.0.0.0/24]',
    "site/packages/@a/b/package.json": manifest({ native: "n.js" }),
    "site/packages/@a/b/n.js": "",
  });
  const ship = (name: string, text: string) =>
    unpack({ files: { [name]: btoa(text) } }, home.path("deployed/x"), ["@a/b"]);
  expect(() => ship("packages/other/package.json", manifest({ native: "n.js" }))).toThrow("names a native plugin");
  ship("packages/@a/b/package.json", manifest({}));

  const own = new Site({ home: home.root, set: [] });
  const networks = [{ cidr: "10.0.0.0/24" }, { cidr: "10.0.1.0/24" }];
  const deployed = { folder: "x", hash: "h", settings: { discovery: own.settings.discovery, options: {}, networks } };
  rememberAssignment(own.home, { standby: false, deployed });
  const site = new Site(nodeOptions(own, SENSOR, recallAssignment(own.home)));
  expect(site.packages.map(({ native }) => native)).toEqual([home.path("site/packages/@a/b/n.js")]);
  expect(site.settings.networks).toEqual(networks.toReversed());

  rememberAssignment(own.home, { standby: false, deployed: { ...deployed, folder: "gone" } });
  expect(recallAssignment(own.home).deployed).toBeUndefined();
});
