// Sweeps on a fake clock, over a link where nothing answers.
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { settingsSchema } from "../../src/config/schema.ts";
import { Discovery } from "../../src/discovery/discovery.ts";
import { estimateSweep } from "../../src/discovery/overview.ts";
import { SweepSchedule } from "../../src/discovery/schedule.ts";
import type { Link, System } from "../../src/discovery/system.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { formatIpv4 } from "../../src/values/addr.ts";
import { formatMac } from "../../src/values/mac.ts";

async function rig(cidr: string, values: object) {
  const clock = new VirtualClock(0);
  const link: Link = {
    name: "eth0",
    index: 2,
    mac: "00:00:5e:00:53:02",
    isPort: false,
    addresses: [{ ip: "10.0.0.1", cidr }],
  };
  const sent: { time: number; mac: string; ip: string }[] = [];
  const notices: { note: string; identifier?: string }[] = [];
  const system: System = {
    links: () => [structuredClone(link)],
    neighbours: async () => [],
    tracksNeighbours: true,
    advice: [],
    openFrames: () => ({
      async send(template, count, fill) {
        for (let i = 0; i < count; i++) {
          const frame = Buffer.from(template);
          fill(frame, 0, i);
          sent.push({ time: clock.now(), mac: formatMac(frame), ip: formatIpv4(frame.readUInt32BE(38)) });
        }
      },
      takeDropped: () => 0,
      drain() {},
      close() {},
    }),
  };
  const diagnostics = { report() {}, notice: (notice) => notices.push(notice) };
  const discovery = new Discovery({
    system,
    reach: { networks: [{ cidr }], local: false },
    settings: settingsSchema.parse({ discovery: values }).discovery,
    clock,
    diagnostics,
    findings: { sighting() {}, event() {} },
  });
  onTestFinished(() => discovery.stop());
  await discovery.refresh();
  const sweeps: { start: number; end: number }[] = [];
  const sweepEnded = async ({ duration }) => void sweeps.push({ start: clock.now() - duration, end: clock.now() });
  const schedule = new SweepSchedule(discovery, { sweepStarted() {}, sweepEnded }, diagnostics);
  const runUntil = async (isDone: () => boolean) => {
    for (await setImmediate(); !isDone() && clock.next < Infinity; await setImmediate()) clock.advanceTo(clock.next);
  };
  return { clock, link, sent, notices, discovery, schedule, sweeps, runUntil };
}

test("the cap holds for sweeps and requests together, and sweeps do not overlap", async () => {
  const { discovery, schedule, sent, sweeps, runUntil } = await rig("10.0.0.0/22", { rate: 1000, interval: "1s" });
  void schedule.run(false);
  void schedule.sweepNow();
  expect(discovery.requests.add("10.0.1.0/24")).toBe(true);
  await runUntil(() => sweeps.length === 3);
  expect(sent).toHaveLength(2 * (3 * 1021 + 256));
  // One second's worth, and two bursts of 5 ms.
  expect(sent.filter(({ time }, i) => sent[i + 1010]?.time < time + 0.999)).toEqual([]);
  expect([sweeps[1].start - sweeps[0].end, sweeps[2].start - sweeps[1].end]).toEqual([
    expect.closeTo(0),
    expect.closeTo(1),
  ]);
  expect(sweeps[2].end - sweeps[2].start).toBeCloseTo(estimateSweep(discovery).seconds, 1);
});

test("a script's request stays inside the named networks and off the excluded", async () => {
  const { discovery, sent, runUntil } = await rig("10.0.0.0/29", { attempts: 1, exclude: ["10.0.0.4/31"] });
  expect(["10.1.0.0/24", "10.0.0.7/32", "10.0.0.0/8"].map((subnet) => discovery.requests.add(subnet))).toEqual([
    false,
    false,
    true,
  ]);
  await runUntil(() => false);
  expect(sent.map(({ ip }) => ip)).toEqual(["10.0.0.2", "10.0.0.3", "10.0.0.6"]);
});

test("a direct probe goes to all and to the device by turns, and to all if two devices want the address", async () => {
  const { discovery, sent, runUntil } = await rig("10.0.0.0/29", {});
  const [all, one, other] = ["ff:ff:ff:ff:ff:ff", "00:1b:63:00:00:01", "00:1b:63:00:00:02"];
  const places = [
    ["10.0.0.2", one],
    ["10.0.0.3", one],
    ["10.0.0.3", other],
  ];
  void discovery.probe(
    places.map(([ip, mac]) => ({ segment: "eth0", ip, mac })),
    true,
  );
  await runUntil(() => false);
  const macs = (address: string) => sent.filter(({ ip }) => ip === address).map(({ mac }) => mac);
  expect([macs("10.0.0.2"), macs("10.0.0.3")]).toEqual([[all, one, all, one], Array(4).fill(all)]);
});

test("a link that is back is swept at once, whoever noticed it first", async () => {
  const { clock, link, discovery, schedule, sweeps, runUntil } = await rig("10.0.0.0/29", { interval: "1h" });
  void schedule.run(false);
  await runUntil(() => sweeps.length === 1);
  link.trouble = "it is down";
  await runUntil(() => clock.now() > 5);
  link.trouble = undefined;
  await discovery.refresh();
  await runUntil(() => sweeps.length === 2);
  expect(sweeps[1].start).toBeLessThan(10);
});

test("the notices of a flapping link come to suppress each other", async () => {
  const { link, discovery, notices } = await rig("10.0.0.0/29", {});
  for (let i = 0; i < 8; i++) {
    link.trouble = i % 2 ? undefined : "it is down";
    await discovery.refresh();
  }
  expect(notices.map(({ identifier }) => identifier)).toEqual([...Array(6).fill(undefined), "eth0", "eth0"]);
});
