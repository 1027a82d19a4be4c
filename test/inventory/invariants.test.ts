import fc from "fast-check";
import { expect, test } from "vitest";
import { toRecord } from "../../src/inventory/device.ts";
import { editDevice, forgetDevice, importHost, mergeDevices } from "../../src/inventory/edits.ts";
import { SEEDED } from "../support.ts";
import { ip, mac, Simulation } from "./simulation.ts";

const anyMac = fc.integer({ min: 1, max: 4 }).map(mac);
const anyIp = fc.constantFrom(ip(1), ip(2), ip(3), "fe80::1", "2001:db8::1");
const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined });
const sighting = fc.record({
  mac: maybe(anyMac),
  ip: maybe(anyIp),
  segment: fc.constantFrom("lan", "lan", "guests"),
  kind: fc.constantFrom({}, {}, {}, { hearsay: true }, { lease: "requested" }, { hearsay: true, lease: "granted" }),
});
const step = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constant("see"), sighting) },
  { weight: 4, arbitrary: fc.tuple(fc.constant("pass"), fc.constantFrom(0.1, 2, 60, 200)) },
  fc.tuple(fc.constantFrom("merge", "forget", "label", "restart", "lose"), anyMac, anyMac),
  fc.tuple(fc.constant("import"), maybe(anyMac), anyIp),
);

async function take(lan: Simulation, [kind, first, second]: unknown[]) {
  const { inventory } = lan;
  const [device, other] = [first, second].map((each) => inventory.registry.byMac.get(each));
  if (kind === "see") lan.see({ mac: first.mac, ip: first.ip, segment: first.segment, ...first.kind });
  if (kind === "pass") await lan.pass(first);
  if (kind === "merge" && device && other) mergeDevices(inventory, device, [other]);
  if (kind === "forget" && device) forgetDevice(inventory, device);
  if (kind === "label" && device) editDevice(inventory, device, { label: second });
  if (kind === "import") importHost(inventory, { macs: first ? [first] : [], ips: [second], edit: {} });
  if (kind === "lose") inventory.presence.setSegment("lan", inventory.presence.lost.has("lan"));
  if (kind === "restart") lan.restart(100);
}

test("whatever is seen and edited, the store matches memory, history holds together, and all ends down", async () => {
  const holds = async (steps: unknown[][]) => {
    const lan = new Simulation({ down_after: "2min" });
    for (const each of steps) await take(lan, each);
    lan.inventory.presence.setSegment("lan", true);
    await lan.pass("10min");
    lan.stop();
    const devices = [...lan.inventory.registry.byId.values()];
    const outline = (records: ReturnType<typeof toRecord>[]) =>
      records.map(({ id, macs, state, addresses }) => `${id} ${macs} ${state} ${addresses.map(({ ip }) => ip)}`).sort();
    expect(outline(lan.store.hosts.devices())).toEqual(outline(devices.map(toRecord)));
    const macs = devices.flatMap((device) => device.macs);
    expect([...lan.inventory.registry.byMac.keys()].sort()).toEqual(macs.sort());
    expect(devices.filter(({ state }) => state === "up")).toEqual([]);
    expect(lan.store.history.stays({}, {}).filter(({ since, until }) => !(since <= until))).toEqual([]);
    lan.store.close();
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 40, size: "max" }), holds), SEEDED);
});
