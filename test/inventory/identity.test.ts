import { describe, expect, test } from "vitest";
import { mergeHosts } from "../../src/control/hosts.ts";
import { DAY, ip, mac, Simulation } from "./simulation.ts";

const granted = { method: "dhcp", lease: "granted", hearsay: true } as const;

describe("one MAC", () => {
  test("three steady addresses are all listed and raise no change, across absences and restarts", async () => {
    const lan = new Simulation();
    const server = lan.join({ mac: mac(5), ips: [ip(5), ip(6), ip(7)] });
    await lan.pass("2h");
    lan.restart(DAY);
    lan.see({ ...granted, mac: mac(5), ip: ip(6) });
    await lan.pass("2h");
    lan.leave(server);
    await lan.pass("2h");
    lan.see({ mac: mac(5), ip: ip(7) });
    await lan.pass("10min");
    lan.stations.add(server);
    await lan.pass("2h");
    expect(lan.events.map(({ name }) => name)).toEqual(["host_new", "host_down", "host_up"]);
    expect(lan.host(mac(5)).ips).toEqual([ip(5), ip(6), ip(7)]);
  });

  test("in a capture, steady addresses that are seldom heard raise no change", async () => {
    const lan = new Simulation({}, { recorded: true });
    for (const n of [5, 6, 7, 5]) await lan.pass(1).then(() => lan.see({ mac: mac(5), ip: ip(n) }));
    for (let turn = 0; turn < 100; turn++) {
      await lan.pass("15min");
      lan.see({ mac: mac(5), ip: ip(5 + ((turn + 1) % 3)) });
    }
    expect(lan.told()).toEqual(["host_new 10.0.0.5"]);
  });

  test("a lease beside a fixed address is no move", async () => {
    const lan = new Simulation();
    const server = lan.join(5);
    await lan.settle();
    server.ips.push(ip(6));
    for (let renewal = 0; renewal < 3; renewal++) {
      lan.see({ ...granted, mac: mac(5), ip: ip(6) });
      await lan.pass("1h");
    }
    expect([lan.told(), lan.host(mac(5)).ips]).toEqual([[], [ip(5), ip(6)]]);
  });

  test.for(["while up", "while the monitor was stopped"])("a move %s raises one ip_changed", async (when) => {
    const lan = new Simulation();
    const laptop = lan.join(5);
    await lan.settle();
    laptop.ips = [ip(9)];
    if (when !== "while up") lan.restart(DAY);
    await lan.pass("65s");
    expect(lan.told()).toEqual(["ip_changed 10.0.0.9 10.0.0.5"]);
    await lan.pass("2d");
    expect([lan.told(), lan.host(mac(5)).ips, lan.host(ip(5))]).toEqual([[], [ip(9)], undefined]);
  });

  test("a host that returns elsewhere is up in each of its events", async () => {
    const lan = new Simulation();
    lan.leave(lan.join(5));
    await lan.pass("1h");
    lan.told();
    lan.see({ mac: mac(5), ip: ip(9), method: "mdns" });
    lan.save();
    for (const { payload } of lan.events)
      expect(payload.host).toMatchObject({ state: "up", last_seen: lan.now(), method: "mdns" });
    expect(lan.told()).toEqual(["ip_changed 10.0.0.9 10.0.0.5", "host_up 10.0.0.9"]);
  });

  test("where nothing may be asked, a granted lease is a move at once, and other use after down_after", async () => {
    const lan = new Simulation({}, { recorded: true });
    lan.see({ mac: mac(5), ip: ip(5) });
    await lan.settle();
    lan.see({ mac: mac(5), ip: ip(66), method: "dhcp", lease: "requested" });
    lan.see({ ...granted, mac: mac(5), ip: ip(6) });
    expect(lan.told()).toEqual(["ip_changed 10.0.0.6 10.0.0.5"]);
    for (let minute = 0; minute < 30; minute++) await lan.pass("1min").then(() => lan.see({ mac: mac(5), ip: ip(7) }));
    expect(lan.told()).toEqual(["ip_changed 10.0.0.7 10.0.0.6"]);
  });

  test("is one host on two segments, and follows a segment that is renamed", async () => {
    const lan = new Simulation();
    lan.see({ mac: mac(1), ip: ip(1), segment: "old" });
    await lan.settle();
    lan.join(1);
    expect(lan.host(mac(1)).segment).toBe("lan");
    lan.join({ mac: mac(1), ips: [ip(257)], segment: "guests" });
    await lan.pass("1h");
    expect(lan.told()).toEqual([]);
    expect(lan.inventory.hosts()).toMatchObject([{ segment: "lan", ips: [ip(1), ip(257)] }]);
  });

  test("IPv4, link-local and rotating addresses are one host with no change, and old ones expire", async () => {
    const lan = new Simulation({ interval: "10min" });
    lan.see({ mac: mac(5), ip: "fe80::5", method: "ndp" });
    lan.join(5);
    for (let hour = 0; hour < 10 * 24; hour++) {
      for (const address of ["fe80::5", `2001:db8::${Math.floor(hour / 24) + 1}`])
        lan.see({ mac: mac(5), ip: address, method: "ndp" });
      await lan.pass("1h");
    }
    expect(lan.told()).toEqual(["host_new 10.0.0.5"]);
    expect(lan.host(mac(5))).toMatchObject({ method: "arp", ips: [ip(5), "2001:db8::10", "fe80::5"] });
  });
});

describe("one address", () => {
  test("on two segments is two hosts, with MACs or behind a router", async () => {
    const lan = new Simulation();
    for (const segment of ["a", "b"]) {
      lan.join({ mac: mac(segment.charCodeAt(0)), ips: [ip(5)], segment });
      lan.join({ ips: [ip(300)], segment });
    }
    await lan.pass("1h");
    expect(lan.told().map((line) => line.split(" ")[0])).toEqual(Array(4).fill("host_new"));
  });

  test("a routed host keeps its id when its MAC becomes known", async () => {
    const lan = new Simulation();
    lan.join({ ips: [ip(300)] });
    await lan.settle();
    const { id } = lan.host(ip(300));
    lan.see({ mac: mac(5), ip: ip(300), method: "dhcp" });
    await lan.pass("1h");
    expect([lan.told(), lan.host(mac(5)).id]).toEqual([[], id]);
  });

  test("that passes to another device raises mac_changed after its host_new, and nothing after a restart", async () => {
    const lan = new Simulation();
    lan.leave(lan.join(5));
    await lan.settle();
    lan.join({ mac: mac(6), ips: [ip(5)] });
    await lan.pass("1h");
    lan.restart();
    await lan.pass("1h");
    expect(lan.told()).toEqual(["host_new 10.0.0.5", `mac_changed 10.0.0.5 ${mac(5)}`, "host_down 10.0.0.5"]);
    expect(lan.host(ip(5)).mac).toBe(mac(6));
  });

  test.for([0, 0.5])("1,000 turns %d s apart are told once, not after a merge, and a third MAC is", async (gap) => {
    const lan = new Simulation();
    const alternate = async () => {
      for (let turn = 0; turn < 2000; turn++) {
        lan.see({ mac: mac(1 + (turn % 2)), ip: ip(5) });
        if (gap) await lan.pass(gap);
      }
      await lan.pass(2);
      return lan.told().filter((line) => !line.startsWith("host_"));
    };
    expect(await alternate()).toEqual([`mac_changed 10.0.0.5 ${mac(1)}`, "ip_conflict 10.0.0.5"]);
    await lan.perform(mergeHosts, { hosts: [mac(1), mac(2)] });
    expect(lan.host(ip(5)).macs).toHaveLength(2);
    lan.restart();
    expect(await alternate()).toEqual([]);
    lan.see({ mac: mac(3), ip: ip(5) });
    await lan.pass(2);
    lan.see({ mac: mac(1), ip: ip(5) });
    expect(lan.told()).toEqual(["host_new 10.0.0.5", `mac_changed 10.0.0.5 ${mac(2)}`, "ip_conflict 10.0.0.5"]);
  });

  test("a known device that begins to answer for a whole range says nothing about the others", async () => {
    const lan = new Simulation();
    for (let n = 1; n <= 40; n++) lan.join(n);
    await lan.settle();
    for (let sweep = 0; sweep < 90; sweep++) {
      for (let n = 1; n < 255; n++) {
        lan.see({ mac: mac(40), ip: ip(n) });
        if (n < 40) lan.see({ mac: mac(n), ip: ip(n) });
      }
      await lan.pass("1min");
    }
    expect([lan.told(), lan.host(mac(40)).ips.length]).toEqual([[], 254]);
  });

  test("a device that claims a second, such as the gateway's, is told of even if the monitor stops at once", async () => {
    const lan = new Simulation();
    lan.join(1);
    lan.join(66);
    await lan.settle();
    lan.see({ mac: mac(66), ip: ip(1) });
    lan.stop();
    expect(lan.told()).toEqual([`mac_changed 10.0.0.1 ${mac(1)}`]);
  });

  test("still finds the host that was last seen there when a later user has moved on", async () => {
    const lan = new Simulation();
    lan.leave(lan.join(5));
    await lan.pass("1h");
    const visitor = lan.join({ mac: mac(6), ips: [ip(5)] });
    await lan.settle();
    visitor.ips = [ip(6)];
    await lan.pass("2min");
    expect(lan.host(ip(5)).mac).toBe(mac(5));
  });
});
