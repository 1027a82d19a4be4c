import { describe, expect, test } from "vitest";
import { listChanges, listStays } from "../../src/control/history.ts";
import { editHosts, forgetHosts, listHosts } from "../../src/control/hosts.ts";
import { ip, mac, randomMac, Simulation } from "./simulation.ts";

describe("bounds", () => {
  test("a flood of MACs stops at max_hosts with one notice, pushes out nobody, and can be forgotten", async () => {
    const lan = new Simulation({ max_hosts: 100 });
    const [, printer] = [lan.join(1), lan.join(2)];
    await lan.settle();
    const since = lan.now();
    for (let n = 0; n < 20_000; n++) lan.see({ mac: randomMac(n), ip: ip(1000 + n) });
    await lan.settle();
    expect([lan.notices, lan.store.hosts.devices().length]).toEqual([["Monitor::Too_Many_Hosts"], 100]);
    lan.leave(printer);
    await lan.pass("1h");
    expect(lan.told()).toContain("host_down 10.0.0.2");
    await expect(lan.perform(editHosts, { hosts: [mac(9)], approved: true })).rejects.toThrow("discovery.max_hosts");
    expect(await lan.perform(forgetHosts, { hosts: [], since })).toHaveLength(98);
    lan.join(3);
    await lan.pass(2);
    expect(lan.inventory.hosts().map((host) => host.ip)).toEqual([ip(1), ip(2), ip(3)]);
  });

  test("one device cannot have addresses or raise events without end", async () => {
    const lan = new Simulation();
    lan.join(1);
    await lan.settle();
    for (let n = 2; n < 2000; n++) for (const each of [ip(n), `2001:db8::${n}`]) lan.see({ mac: mac(1), ip: each });
    await lan.pass(5);
    expect(lan.host(mac(1)).ips).toHaveLength(256 + 32);
    expect(lan.events).toHaveLength(256);
  });

  test("many MACs that claim one address make a few conflicts", async () => {
    const lan = new Simulation();
    lan.join(1);
    await lan.settle();
    for (let n = 0; n < 300; n++) for (const each of [randomMac(n), mac(1)]) lan.see({ mac: each, ip: ip(1) });
    await lan.pass(2);
    expect(lan.told().filter((line) => line.startsWith("ip_conflict"))).toHaveLength(16);
  });

  test("30 days of 250 steady hosts add no row, no page and no event", async () => {
    // Storing last sightings every 5 minutes is what a month would spend its time on; once a day shows the same.
    const lan = new Simulation({ interval: "3h", down_after: "1d" }, { upkeep: 86400 });
    lan.inventory.prober.findName = () => new Promise(() => {});
    const size = () => ({
      pages: lan.store.database.pragma("page_count", { simple: true }),
      stays: lan.store.history.stays({}, {}).length,
      memory: JSON.stringify([...lan.inventory.registry.byId.values()], (key, value) =>
        key === "holder" || typeof value === "number" ? 0 : value,
      ).length,
    });
    for (let n = 1; n <= 250; n++) lan.join(n);
    await lan.settle();
    await lan.pass("2d");
    const before = size();
    await lan.pass("28d");
    expect([size(), lan.events]).toEqual([before, []]);
    expect(before.stays).toBe(250);
  });

  test("writes follow changes, not packets, and a start rewrites nothing", async () => {
    const lan = new Simulation();
    const writes = () => lan.store.database.prepare("SELECT total_changes()").pluck().get() as number;
    lan.join(1);
    await lan.settle();
    const before = writes();
    for (let frame = 0; frame < 1000; frame++) await lan.pass(0.25).then(() => lan.sweep());
    expect(writes()).toBe(before);
    lan.stop();
    expect([writes(), lan.store.hosts.devices()[0].last_seen]).toEqual([before + 1, lan.now()]);
    lan.start();
    lan.stop();
    expect(writes()).toBe(before + 1);
  });
});

describe("expiry", () => {
  test("a departed random MAC is forgotten unless it was edited, and its history lasts for history.keep", async () => {
    const lan = new Simulation({ interval: "10min" }, { history: { keep: "3d", keep_random: "1d" } });
    lan.see({ mac: randomMac(1), ip: ip(1), name: { source: "dhcp", text: "phone" } });
    lan.see({ mac: randomMac(2), ip: ip(2) });
    lan.see({ mac: mac(3), ip: ip(3) });
    lan.join({ mac: randomMac(4), ips: [ip(4)] });
    await lan.settle();
    await lan.perform(editHosts, { hosts: [ip(2)], approved: true });
    await lan.pass("2d");
    expect(
      lan.store.hosts
        .devices()
        .map(({ addresses }) => addresses[0].ip)
        .sort(),
    ).toEqual([ip(2), ip(3), ip(4)]);
    for (const host of [ip(1), randomMac(1), "phone"])
      expect(await lan.perform(listStays, { host })).toMatchObject([{ mac: randomMac(1), name: "phone" }]);
    await lan.pass("2d");
    expect(await lan.perform(listStays)).toMatchObject([{ ip: ip(4), until: undefined }]);
    expect(await lan.perform(listChanges)).toEqual([]);
    lan.join(3);
    expect(await lan.perform(listStays, { host: ip(3) })).toMatchObject([{ since: lan.now() }]);
  });
});

describe("ignoring", () => {
  test("hosts that discovery.ignore covers raise nothing and are not listed, but are recorded", async () => {
    const lan = new Simulation({ ignore: [ip(1), "10.0.1.0/24", "00-1B-63-00-00-02", "da:a1:19:*", "Guest-*"] });
    for (const n of [1, 2, 3, 257]) lan.see({ mac: mac(n), ip: ip(n) });
    lan.see({ mac: randomMac(4), ip: ip(4) });
    lan.see({ mac: mac(5), ip: ip(5), name: { source: "dhcp", text: "guest-7" } });
    await lan.pass("1h");
    expect(lan.told()).toEqual(["host_new 10.0.0.3", "host_down 10.0.0.3"]);
    expect((await lan.perform(listHosts)).total).toBe(1);
    expect((await lan.perform(listHosts, { ignored: true })).total).toBe(6);
    expect(await lan.perform(listStays)).toHaveLength(6);
  });
});

describe("baseline", () => {
  async function sweep(lan: Simulation, cidr: string, ...found: number[]) {
    const scopes = [{ segment: "lan", cidr }];
    lan.inventory.sweepStarted(scopes);
    for (const n of found) lan.join(n);
    void lan.inventory.sweepEnded({ scopes, duration: 1, addresses: 254, answered: found.length, packets: 254 });
    await lan.pass(2);
    expect(lan.events.at(-1)?.name).toBe("sweep_done");
    return lan.events.at(-1)?.payload.baseline.map((host) => host.ip);
  }

  test("is what a network's first sweep finds, and in a widened network only what is in the new part", async () => {
    const lan = new Simulation();
    expect(await sweep(lan, "10.0.0.0/24", 2, 1)).toEqual([ip(1), ip(2)]);
    lan.restart();
    expect(await sweep(lan, "10.0.0.0/24", 3)).toEqual([]);
    expect(await sweep(lan, "10.0.0.0/23", 4, 257)).toEqual([ip(257)]);
    expect([1, 3, 4, 257].map((n) => lan.host(ip(n)).baseline)).toEqual([true, false, false, true]);
  });

  test("includes the hosts of a first sweep that was cut short", async () => {
    const lan = new Simulation();
    lan.inventory.sweepStarted([{ segment: "lan", cidr: "10.0.0.0/24" }]);
    lan.join(1);
    lan.restart();
    expect(await sweep(lan, "10.0.0.0/24", 2)).toEqual([ip(1), ip(2)]);
  });
});
