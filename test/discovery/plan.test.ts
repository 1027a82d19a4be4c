import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { NamedNetwork } from "../../src/config/schema.ts";
import { Exclusions } from "../../src/discovery/exclusions.ts";
import { localNetworks, planTargets } from "../../src/discovery/plan.ts";
import { parseArpTable } from "../../src/discovery/portable.ts";
import type { Link } from "../../src/discovery/system.ts";
import { formatIpv4 } from "../../src/values/addr.ts";
import { inRange, ipv4Range, parseSubnet } from "../../src/values/subnet.ts";
import { SEEDED } from "../support.ts";

const MAC = "00:1b:63:00:00:01";
const link = (name: string, ...addresses: string[]): Link => ({
  name,
  index: 1,
  mac: name.startsWith("eth") ? MAC : undefined,
  isPort: false,
  addresses: addresses.map((text) => ({ ip: text.split("/")[0], cidr: parseSubnet(text) })),
});
const LINKS = [link("eth0", "10.0.1.2/24", "2001:db8::2/64"), link("wg0", "10.8.0.2/24")];

const plan = (...networks: (string | NamedNetwork)[]) =>
  planTargets(
    networks.map((each) => (typeof each === "string" ? { cidr: each } : each)),
    LINKS,
    true,
  ).map(({ link, tunnel, ranges, ipv6 }) =>
    [
      link ?? `routed${tunnel ? ` by ${tunnel}` : ""}`,
      ...ranges.map(({ first, last }) => `${formatIpv4(first)}-${formatIpv4(last)}`),
      ipv6 && "IPv6",
    ]
      .filter(Boolean)
      .join(" "),
  );

describe("the plan", () => {
  test.each([
    ["10.0.1.0/24", ["eth0 10.0.1.1-10.0.1.254 IPv6"]],
    ["10.0.1.0/25", ["eth0 10.0.1.1-10.0.1.127"]],
    ["10.0.1.64/26", ["eth0 10.0.1.64-10.0.1.127"]],
    ["10.0.1.255/32", ["eth0"]],
    ["10.0.0.0/23", ["eth0 10.0.1.1-10.0.1.254 IPv6", "routed 10.0.0.1-10.0.0.255"]],
    ["10.5.0.0/31", ["routed 10.5.0.0-10.5.0.1"]],
    ["10.8.0.0/24", ["routed 10.8.0.1-10.8.0.254"]],
    ["2001:db8::/64", ["eth0 IPv6"]],
    ["2001:db8:1::/64", []],
    [{ cidr: "10.5.0.0/24", interface: "eth0" }, ["eth0 10.5.0.1-10.5.0.254"]],
    [{ cidr: "10.5.0.0/24", interface: "wg0" }, ["routed by wg0 10.5.0.1-10.5.0.254"]],
  ])("for %j", (network, expected) => {
    expect(plan(network)).toEqual(expected);
  });

  test("asks no address twice, none that was not named, and neither end of the link's subnet", () => {
    const cidrs = fc
      .tuple(fc.nat(1023), fc.integer({ min: 22, max: 32 }))
      .map(([n, bits]) => parseSubnet(`10.0.${n >> 8}.${n & 255}/${bits}`));
    const { first } = ipv4Range("10.0.0.0/22");
    const property = fc.property(fc.array(cidrs, { maxLength: 5 }), (named) => {
      const asked = planTargets(
        named.map((cidr) => ({ cidr })),
        LINKS,
        true,
      ).flatMap(({ ranges }) =>
        ranges.flatMap(({ first, last }) => Array.from({ length: last - first + 1 }, (_, i) => first + i)),
      );
      const ranges = named.map(ipv4Range);
      expect(new Set(asked).size).toBe(asked.length);
      expect(
        asked.filter((n) => n === first + 256 || n === first + 511 || !ranges.some((range) => inRange(range, n))),
      ).toEqual([]);
    });
    fc.assert(property, SEEDED);
  });

  test("--local is the working private networks of /16 or smaller", () => {
    const links = [
      link(
        "eth0",
        "10.0.0.2/8",
        "172.16.0.2/16",
        "192.168.1.2/24",
        "192.168.1.3/24",
        "192.0.2.2/24",
        "10.1.1.1/32",
        "fd00::2/64",
      ),
      { ...link("eth1", "192.168.2.2/24"), trouble: "it is down" },
    ];
    expect(localNetworks(links)).toEqual([{ cidr: "172.16.0.0/16" }, { cidr: "192.168.1.0/24" }]);
  });
});

describe("exclusions", () => {
  test("a MAC takes its exclusion along from address to address", () => {
    const exclusions = new Exclusions([MAC]);
    exclusions.learn("10.0.1.5", MAC);
    expect([exclusions.has({ ip: "10.0.1.5" }), exclusions.has({ ip: "10.0.1.6", mac: MAC })]).toEqual([true, true]);
    exclusions.learn("10.0.1.5", "00:1b:63:00:00:02");
    expect(exclusions.has({ ip: "10.0.1.5" })).toBe(false);
  });

  test("an IPv4 address covers its device's IPv6 addresses, and not its other IPv4 ones", () => {
    const exclusions = new Exclusions(["10.0.1.4/30"]);
    exclusions.learn("10.0.1.5", MAC);
    expect(["fe80::1", "10.0.1.8"].map((ip) => exclusions.has({ ip, mac: MAC }))).toEqual([true, false]);
  });
});

test("the tables that arp prints on macOS, FreeBSD, OpenBSD and Linux", () => {
  const text = [
    "? (10.0.1.1) at 0:1b:63:0:0:1 on en0 ifscope [ethernet]",
    "? (10.0.1.2) at 00:1b:63:00:00:01 on em0 expires in 1180 seconds [ethernet]",
    "Host                                 Ethernet Address    Netif Expire    Flags",
    "10.0.1.3                             00:1b:63:00:00:01     em1 19m58s",
    "? (10.0.1.4) at 00:1b:63:00:00:01 [ether] on eth0",
    "? (10.0.1.5) at (incomplete) on en0 ifscope [ethernet]",
    "? (10.0.1.255) at ff:ff:ff:ff:ff:ff on en0 ifscope [ethernet]",
    "? (224.0.0.251) at 1:0:5e:0:0:fb on en0 ifscope permanent [ethernet]",
  ];
  expect(parseArpTable(text.join("\n"))).toEqual(
    ["en0", "em0", "em1", "eth0"].map((link, i) => ({ link, ip: `10.0.1.${i + 1}`, mac: MAC, state: "cached" })),
  );
});
