import { describe, expect, test } from "vitest";
import { listStays } from "../../src/control/history.ts";
import { editHosts, forgetHosts, getHost, listHosts, mergeHosts } from "../../src/control/hosts.ts";
import { importHost } from "../../src/inventory/edits.ts";
import { ip, mac, randomMac, Simulation } from "../inventory/simulation.ts";

const named = (text: string) => ({ name: { source: "dhcp" as const, text } });

async function office() {
  const lan = new Simulation();
  lan.see({ mac: mac(10), ip: ip(10), ...named("pc10.example.org") });
  await lan.pass("1h");
  lan.see({ mac: randomMac(100), ip: ip(100), ...named("pc9") });
  lan.join({ mac: "b8:27:eb:0a:0b:0c", ips: [ip(2), ip(3)] });
  lan.join({ ips: [ip(300)], segment: "far" });
  await lan.settle();
  return lan;
}

const SPELLINGS = ["B8:27:EB:0A:0B:0C", "b8-27-eb-0a-0b-0c", "b827.eb0a.0b0c", "B827EB0A0B0C", "b8:27:eb:a:b:c"];

describe("listing", () => {
  test("filters, sorts and pages", async () => {
    const lan = await office();
    await lan.perform(editHosts, { hosts: ["pc9"], approved: true });
    const cases: [object, number[]][] = [
      [{}, [2, 10, 100, 300]],
      [{ state: "down" }, [10]],
      [{ segment: "far" }, [300]],
      [{ approved: "false" }, [2, 10, 300]],
      [{ since: lan.now() - 60 }, [2, 100, 300]],
      [{ q: "10.0.0.10" }, [10]],
      [{ q: "10.0.0.3" }, [2]],
      [{ q: "10.0.1." }, [300]],
      [{ q: "10.0.0.0/26" }, [2, 10]],
      [{ q: "raspberry" }, [2]],
      [{ q: "PC*" }, [10, 100]],
      ...[...SPELLINGS, "B8-27-EB", "b827.eb"].map((q): [object, number[]] => [{ q }, [2]]),
      [{ sort: "name" }, [100, 10, 2, 300]],
      [{ sort: "mac" }, [10, 2, 100, 300]],
      [{ sort: "first_seen", reverse: true, offset: 3 }, [10]],
      [{ limit: 1 }, [2]],
    ];
    for (const [filters, expected] of cases) {
      const { hosts } = await lan.perform(listHosts, filters);
      expect(
        hosts.map((host) => host.ip),
        JSON.stringify(filters),
      ).toEqual(expected.map(ip));
    }
  });

  test("a host is found by any spelling of its MAC, any address, its id or its name without the domain", async () => {
    const lan = await office();
    for (const host of [...SPELLINGS, "10.0.0.3", "010.000.000.002", lan.host(ip(2)).id])
      expect((await lan.perform(getHost, { host })).ip).toBe(ip(2));
    expect((await lan.perform(getHost, { host: "PC10" })).ip).toBe(ip(10));
    await expect(lan.perform(getHost, { host: "pc1" })).rejects.toThrow('no host is known as "pc1"');
  });
});

describe("editing", () => {
  test("raises host_edited once for a real change, and lasts across a restart", async () => {
    const lan = await office();
    const edit = { label: "Pi", approved: true, priority: "3", down_after: "2h" };
    for (const host of SPELLINGS) await lan.perform(editHosts, { hosts: [host], ...edit });
    lan.restart();
    expect(lan.told()).toEqual(["host_edited 10.0.0.2"]);
    expect(lan.host("pi")).toMatchObject({ approved: true, priority: 3, down_after: 7200 });
  });

  test("changes nothing if one of the hosts is unknown or ambiguous, or a value is bad", async () => {
    const lan = await office();
    lan.join({ ips: [ip(300)], segment: "near" });
    await lan.settle();
    const before = lan.inventory.hosts();
    const attempt = (input: object) => expect(lan.perform(editHosts, { approved: true, ...input })).rejects;
    await attempt({ hosts: [mac(77), ip(2), "nobody"] }).toThrow('no host is known as "nobody"');
    await attempt({ hosts: [ip(300)] }).toThrow("stands for 2 hosts");
    await attempt({ hosts: ["ff:ff:ff:ff:ff:ff"] }).toThrow("no host is known");
    await attempt({ hosts: [ip(2)], priority: 10 }).toThrow("priority is 10; expected");
    await attempt({ hosts: [ip(2)], down_after: "soon" }).toThrow('down_after is "soon"; expected');
    expect(lan.inventory.hosts()).toEqual(before);
  });

  test("a MAC can be approved before it joins, and is then no newcomer", async () => {
    const lan = new Simulation();
    await lan.perform(editHosts, { hosts: [mac(5)], approved: true });
    await lan.settle();
    lan.join(5);
    await lan.pass(2);
    expect(lan.told()).toEqual(["host_up 10.0.0.5"]);
    expect(lan.host(ip(5))).toMatchObject({ approved: true, segment: "lan", method: "arp" });
  });

  test("a device that is not announced yet is not among all, and an edit of it follows its host_new", async () => {
    const lan = new Simulation();
    lan.join(5);
    expect(await lan.perform(editHosts, { hosts: [], all: true, approved: true })).toEqual([]);
    await lan.perform(editHosts, { hosts: [mac(5)], label: "tv" });
    await lan.pass(2);
    expect(lan.told()).toEqual(["host_new 10.0.0.5", "host_edited 10.0.0.5"]);
  });

  test("an imported lease names the host that is known behind a router at its address", async () => {
    const lan = await office();
    expect(importHost(lan.inventory, { macs: [mac(7)], ips: [ip(300)], name: "till", edit: {} })).toBe("updated");
    expect(lan.host("till")).toMatchObject({ mac: mac(7), segment: "far", state: "up" });
  });
});

describe("merging", () => {
  test("keeps the first id, the latest address, what was said of either, and both histories", async () => {
    const lan = await office();
    const { id, first_seen } = lan.host(ip(10));
    await lan.perform(editHosts, { hosts: ["pc9"], approved: true });
    await lan.perform(mergeHosts, { hosts: [ip(10), "pc9"] });
    lan.restart();
    const macs = [randomMac(100), mac(10)];
    for (const each of macs)
      expect(lan.host(each)).toMatchObject({ id, first_seen, macs, ip: ip(100), state: "up", approved: true });
    expect(await lan.perform(listStays, { host: mac(10) })).toMatchObject([
      { host: id, mac: mac(10), ip: ip(10) },
      { host: id, mac: randomMac(100), ip: ip(100), until: undefined },
    ]);
  });

  test("takes all the hosts of one name, but no pattern and not one host alone", async () => {
    const lan = new Simulation();
    for (let n = 1; n <= 7; n++) lan.see({ mac: randomMac(n), ip: ip(n), ...named("phone") });
    const attempt = (...hosts: string[]) => expect(lan.perform(mergeHosts, { hosts })).rejects;
    await attempt(ip(1), "10.0.0.0/24").toThrow("stands for 7 hosts");
    await attempt(ip(1), randomMac(1)).toThrow("at least two different hosts");
    await attempt(ip(1)).toThrow("at least two different hosts");
    expect((await lan.perform(mergeHosts, { hosts: ["phone"] })).macs).toHaveLength(7);
  });

  test.for([0, 1])("with a MAC that is yet to join, the host is still watched (order %d)", async (order) => {
    const lan = new Simulation();
    const laptop = lan.join(5);
    await lan.settle();
    await lan.perform(mergeHosts, { hosts: order ? [mac(6), mac(5)] : [mac(5), mac(6)] });
    expect(lan.host(mac(6))).toMatchObject({ state: "up", mac: mac(5), segment: "lan" });
    lan.leave(laptop);
    await lan.pass("1h");
    lan.join({ mac: mac(6), ips: [ip(5)] });
    await lan.pass(2);
    expect(lan.told()).toEqual(["host_edited 10.0.0.5", "host_down 10.0.0.5", "host_up 10.0.0.5"]);
  });
});

test("forgetting takes the history too, and the device is new when it is seen again", async () => {
  const lan = await office();
  await lan.perform(forgetHosts, { hosts: ["10.0.0.0/24"] });
  expect((await lan.perform(listStays)).map((stay) => stay.ip)).toEqual([ip(300)]);
  await lan.pass("2min");
  expect(lan.told()).toEqual(["host_new 10.0.0.2"]);
});
