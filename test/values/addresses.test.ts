import { isIPv6 } from "node:net";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Host } from "../../src/protocol/events.ts";
import { addrSortKey, parseAddr } from "../../src/values/addr.ts";
import { hostPattern } from "../../src/values/host-pattern.ts";
import { formatMac, isDeviceMac, parseMac } from "../../src/values/mac.ts";
import { parsePort } from "../../src/values/port.ts";
import { covers, ipv4Range, type Prefix, parsePrefix, parseSubnet } from "../../src/values/subnet.ts";
import { SEEDED } from "../support.ts";

/** Each key parses to its value. */
function expectParsed(parse: (text: string) => unknown, cases: Record<string, unknown>, refused: string[]) {
  expect(Object.fromEntries(Object.keys(cases).map((text) => [text, parse(text)]))).toEqual(cases);
  expect(refused.filter((text) => parse(text) !== undefined)).toEqual([]);
}

describe("a MAC", () => {
  test("is one value in every usual spelling", () => {
    const property = fc.property(fc.uint8Array({ minLength: 6, maxLength: 6 }), (bytes) => {
      const mac = formatMac(bytes);
      const hex = mac.replaceAll(":", "");
      const spellings = [
        ...[":", "-", " ", ""].map((separator) => ` ${mac.replaceAll(":", separator).toUpperCase()}\t`),
        hex.replace(/(....)(?!$)/g, "$1."),
        hex.replace(/(....)(?!$)/g, "$1-"),
        hex.replace(/^.{6}/, "$&-"),
        [...bytes].map((byte) => byte.toString(16)).join(":"),
      ];
      expect(spellings.map(parseMac)).toEqual(spellings.map(() => mac));
    });
    fc.assert(property, SEEDED);
  });

  test("is not confused with what looks like one", () => {
    const others = [
      "",
      "1.2.3",
      "192.168.100.200",
      "00:1a:2b:3c:4d",
      "00:1a:2b:3c:4d:5e:6f",
      "0:1::3:4:5",
      "00:1a:2b:3c:4d:5g",
    ];
    expectParsed(parseMac, {}, others);
    expect(["02:00:00:00:00:01", "01:00:5e:00:00:01", "00:00:00:00:00:00"].filter(isDeviceMac)).toHaveLength(1);
  });
});

describe("an address", () => {
  test("has one canonical form", () => {
    const cases = {
      " 192.168.001.010 ": "192.168.1.10",
      "::FFFF:10.0.0.1": "10.0.0.1",
      "[2001:0DB8:0:0:1:0:0:1]": "2001:db8::1:0:0:1",
      "2001:db8:0:1:1:1:1:1": "2001:db8:0:1:1:1:1:1",
      "fe80::1%eth0.5": "fe80::1",
      "0::0": "::",
    };
    expectParsed(parseAddr, cases, [
      "",
      "1.2.3",
      "1.2.3.256",
      "1::2::3",
      ":::",
      "1:2:3:4:5:6:7",
      "12345::",
      "1.2.3.4::",
    ]);
  });

  test("of IPv6 is printed as the URL standard prints it", () => {
    const groups = fc.array(fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 0xffff })), {
      minLength: 8,
      maxLength: 8,
    });
    const property = fc.property(groups, (each) => {
      const text = each.map((group) => group.toString(16)).join(":");
      const parsed = parseAddr(text) as string;
      if (!parsed.includes(".")) expect(`[${parsed}]`).toBe(new URL(`http://[${text}]`).hostname);
      expect(parseAddr(parsed)).toBe(parsed);
    });
    fc.assert(property, SEEDED);
  });

  test("of IPv6 is accepted exactly when Node accepts it", () => {
    const text = fc
      .array(fc.constantFrom(":", "::", "0", "a1:", "ffff", "g"), { maxLength: 12 })
      .map((all) => all.join(""));
    fc.assert(
      fc.property(text, (each) => (parseAddr(each) !== undefined) === isIPv6(each)),
      SEEDED,
    );
  });

  test("sorts by number, IPv4 first", () => {
    const keys = ["9.0.0.1", "10.0.0.2", "10.0.0.10", "::1", "fe80::1", undefined].map(addrSortKey);
    expect([...keys].sort()).toEqual(keys);
  });
});

describe("a subnet", () => {
  test("loses its host bits", () => {
    const cases = {
      "10.1.2.3/23": "10.1.2.0/23",
      "10.1.2.3/255.255.0.0": "10.1.0.0/16",
      "10.1.2.3": "10.1.2.3/32",
      "10.1.2.3/0": "0.0.0.0/0",
      "::ffff:10.1.2.3/120": "10.1.2.0/24",
      "2001:DB8::1/33": "2001:db8::/33",
    };
    expectParsed(parseSubnet, cases, ["10.0.0.0/33", "10.0.0.0/", "10.0.0.0/255.0.255.0", "::/129", "10.0.0.0/8/8"]);
  });

  test("covers the addresses of its own family and range", () => {
    const has = (subnet: string, addr: string) => covers(parsePrefix(subnet) as Prefix, addr);
    expect([has("10.0.0.0/23", "10.0.1.255"), has("::/0", "fe80::1")]).toEqual([true, true]);
    expect([has("10.0.0.0/23", "10.0.2.0"), has("::/0", "10.0.0.1"), has("0.0.0.0/0", "::1")]).not.toContain(true);
    expect([ipv4Range("0.0.1.0/24"), ipv4Range("fe80::/64")]).toEqual([{ first: 256, last: 511 }, undefined]);
  });
});

test("a port has a protocol", () => {
  expectParsed(parsePort, { "080/TCP": "80/tcp", "53 / udp": "53/udp", 22: "22/unknown" }, [
    "65536",
    "-1",
    "80/sctp",
    "",
  ]);
});

test("a pattern finds a host by address, subnet, MAC or name", () => {
  const host = { id: "h1", mac: "00:1a:2b:3c:4d:5e", ips: ["10.0.0.5"], name: "Printer.lan" } as Host;
  const fitting = ["h1", "10.0.0.5", "10.0.0.0/24", "001A.2B3C.4D5E", "00:1A:2B:*", "printer.lan", "*int*.lan", "*"];
  const others = ["10.0.0.6", "printer", "printer.lan*lan", "00:1a:2c:*"];
  expect([...fitting, ...others].filter((pattern) => hostPattern(pattern)(host))).toEqual(fitting);
});
