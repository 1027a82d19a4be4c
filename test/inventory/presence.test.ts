import { describe, expect, test } from "vitest";
import { editHosts } from "../../src/control/hosts.ts";
import { importHost } from "../../src/inventory/edits.ts";
import { DAY, HOUR, ip, MINUTE, mac, Simulation } from "./simulation.ts";

describe("silence", () => {
  test("shorter than down_after raises nothing; longer raises one host_down, and the return one host_up", async () => {
    const lan = new Simulation();
    const phone = lan.join(5);
    await lan.settle();
    for (let nap = 0; nap < 20; nap++) {
      lan.leave(phone);
      await lan.pass("18min");
      lan.stations.add(phone);
      await lan.pass("1min");
    }
    expect(lan.told()).toEqual([]);
    lan.leave(phone);
    await lan.pass("3h");
    const [{ time, payload }] = lan.events;
    expect(time - payload.host.last_seen).toBeGreaterThanOrEqual(20 * MINUTE);
    expect(time - payload.host.last_seen).toBeLessThan(20 * MINUTE + 5);
    lan.stations.add(phone);
    await lan.pass("1h");
    expect(lan.told()).toEqual(["host_down 10.0.0.5", "host_up 10.0.0.5"]);
  });

  test("a host has its own down_after, longer or shorter than a sweep, until it is taken back", async () => {
    const lan = new Simulation();
    const [phone, server] = [lan.join(5), lan.join(6)];
    await lan.settle();
    await lan.perform(editHosts, { hosts: [ip(5)], down_after: "8h" });
    await lan.perform(editHosts, { hosts: [ip(6)], down_after: "10s" });
    await lan.settle();
    await lan.pass("10min");
    expect(lan.told()).toEqual([]);
    lan.leave(phone);
    lan.leave(server);
    await lan.pass("15s");
    expect(lan.told()).toEqual(["host_down 10.0.0.6"]);
    await lan.pass("7h");
    expect(lan.told()).toEqual([]);
    await lan.perform(editHosts, { hosts: [ip(5)], down_after: 0 });
    await lan.pass("3min");
    expect(lan.told()).toEqual(["host_edited 10.0.0.5", "host_down 10.0.0.5"]);
  });

  test.for([{ every: 3 }, { late: 1 }, { every: 3, late: 1 }])("a host with %o stays up", async (manner) => {
    const lan = new Simulation({ down_after: "5s" }, { sweeps: false });
    lan.join({ mac: mac(5), ips: [ip(5)], ...manner });
    await lan.pass("20min");
    expect(lan.told()).toEqual(["host_new 10.0.0.5"]);
  });

  test("one frame between sweeps records a device, and it is asked directly before it is called down", async () => {
    const lan = new Simulation();
    lan.see({ mac: mac(5), ip: ip(5) });
    await lan.pass("1d");
    expect(lan.told()).toEqual(["host_new 10.0.0.5", "host_down 10.0.0.5"]);
    expect(lan.probes.at(-1)).toMatchObject({ ip: ip(5), mac: mac(5), patiently: true });
  });

  test("makes a host unknown where it cannot be asked, and down in a capture", async () => {
    const [listening, capture] = [new Simulation(), new Simulation({}, { recorded: true })];
    listening.reachable = false;
    for (const lan of [listening, capture]) {
      lan.see({ mac: mac(5), ip: ip(5) });
      await lan.settle();
      await lan.pass("21min");
    }
    expect([listening.host(ip(5)).state, listening.told()]).toEqual(["unknown", []]);
    expect([capture.host(ip(5)).state, capture.told()]).toEqual(["down", ["host_down 10.0.0.5"]]);
  });
});

describe("time without watching is not silence", () => {
  const setSegment = (lan: Simulation, watched: boolean) => {
    lan.reachable = watched;
    lan.inventory.presence.setSegment("lan", watched);
  };
  const outages: Record<string, (lan: Simulation) => unknown> = {
    "a stop": (lan) => lan.restart(DAY),
    "a suspension": (lan) => lan.suspend(DAY),
    async "a lost interface"(lan) {
      setSegment(lan, false);
      expect(lan.host(ip(5)).state).toBe("unknown");
      await lan.pass("1d");
      setSegment(lan, true);
    },
    async "probes that cannot be sent"(lan) {
      lan.reachable = false;
      await lan.pass("1d");
      expect(lan.host(ip(5)).state).toBe("unknown");
      lan.reachable = true;
    },
  };

  test.for(Object.keys(outages))("%s", async (outage) => {
    const lan = new Simulation();
    lan.join({ mac: mac(5), ips: [ip(5), ip(6)] });
    const gone = lan.join(7);
    await lan.settle();
    lan.leave(gone);
    await outages[outage](lan);
    await lan.pass("15min");
    expect(lan.events).toEqual([]);
    expect(lan.host(ip(5))).toMatchObject({ state: "up", ips: [ip(5), ip(6)] });
    await lan.pass("6min");
    expect(lan.told()).toEqual(["host_down 10.0.0.7"]);
  });

  test("a prober that throws makes hosts unknown, and they are asked again later", async () => {
    const lan = new Simulation();
    lan.leave(lan.join(5));
    await lan.settle();
    lan.probe = lan.findName = () => Promise.reject(new Error("the sensor is gone"));
    for (let minute = 0; minute < 25; minute++) await lan.pass("1min").then(() => new Promise(setImmediate));
    expect([lan.host(ip(5)).state, lan.told()]).toEqual(["unknown", []]);
    lan.probe = Simulation.prototype.probe;
    await lan.pass("25min");
    expect(lan.told()).toEqual(["host_down 10.0.0.5"]);
  });
});

describe("hearsay", () => {
  test("an import gives a name and known status, and nothing is up until it is seen", async () => {
    const lan = new Simulation();
    importHost(lan.inventory, { macs: [mac(5)], ips: [ip(5)], name: "tv", edit: {} });
    await lan.pass("2d");
    expect([lan.host("tv").state, lan.told(), lan.probes]).toEqual(["unknown", [], []]);
    lan.see({ mac: mac(5), ip: "fe80::5", method: "ndp" });
    lan.join(5);
    await lan.pass(2);
    expect(lan.told()).toEqual(["host_up 10.0.0.5"]);
    expect(lan.store.hosts.devices()[0].addresses.map(({ segment }) => segment)).toEqual(["lan", "lan"]);
  });

  test("a stale neighbour entry or a granted lease neither makes a host up nor keeps it so", async () => {
    const lan = new Simulation();
    lan.see({ mac: mac(6), ip: ip(6) });
    for (let minute = 0; minute < 30; minute++) {
      lan.see({ mac: mac(5), ip: ip(5), method: "neighbour", hearsay: true });
      lan.see({ mac: mac(6), ip: ip(6), method: "dhcp", lease: "granted", hearsay: true });
      await lan.pass("1min");
      expect(lan.host(ip(5)).state).not.toBe("up");
    }
    expect(lan.told()).toEqual(["host_new 10.0.0.6", "host_new 10.0.0.5", "host_down 10.0.0.6"]);
  });
});

describe("rechecks", () => {
  test("a host that answers sweeps gets none, unless it has a priority", async () => {
    const lan = new Simulation();
    for (const n of [1, 2, 3]) lan.join(n);
    await lan.settle();
    await lan.perform(editHosts, { hosts: [ip(2)], priority: 2 });
    await lan.perform(editHosts, { hosts: [ip(3)], priority: 9 });
    await lan.pass(HOUR);
    const [usual, some, eager] = [1, 2, 3].map((n) => lan.probes.filter((probe) => probe.ip === ip(n)).length);
    expect(usual).toBe(0);
    expect(some).toBeGreaterThanOrEqual(120);
    expect(eager).toBeGreaterThan(3 * some);
  });

  test("a host with a priority is looked for while it is down", async () => {
    const lan = new Simulation({ interval: "1h" }, { sweeps: false });
    const server = lan.join(5);
    await lan.settle();
    await lan.perform(editHosts, { hosts: [ip(5)], priority: 9 });
    lan.leave(server);
    await lan.pass("1h");
    lan.stations.add(server);
    await lan.pass("6min");
    expect(lan.told().slice(1)).toEqual(["host_down 10.0.0.5", "host_up 10.0.0.5"]);
  });

  test("they are spread in time, take half of the rate at most, and leave nobody out", async () => {
    const lan = new Simulation({ rate: 10 }, { sweeps: false });
    for (let n = 1; n <= 100; n++) lan.join(n);
    await lan.pass("5min");
    const times = lan.probes.map(({ time }) => time);
    expect(Math.max(...times.map((from) => times.filter((at) => at >= from && at < from + 0.99).length))).toBe(5);
    expect(new Set(lan.probes.map((probe) => probe.ip)).size).toBe(100);
  });

  test("when there is not room for all, the higher priority goes first", async () => {
    const lan = new Simulation({ rate: 2, interval: "2s" }, { sweeps: false });
    for (let n = 1; n <= 30; n++) lan.join(n);
    await lan.settle();
    await lan.perform(editHosts, { hosts: [ip(30)], priority: 9 });
    await lan.pass("5min");
    const counts = Array.from({ length: 30 }, (_, i) => lan.probes.filter((probe) => probe.ip === ip(i + 1)).length);
    expect(counts.pop()).toBeGreaterThan(Math.max(...counts));
    expect(Math.min(...counts)).toBeGreaterThan(0);
  });
});
