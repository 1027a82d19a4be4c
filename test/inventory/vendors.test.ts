import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { isRandomMac, vendorOf } from "../../src/inventory/vendors.ts";
import { parseMac } from "../../src/values/mac.ts";

test("every prefix of the registry is found, and the longest wins", () => {
  const registry: Record<string, string> = createRequire(import.meta.url)("oui-data");
  const wrong = Object.keys(registry).filter((prefix) => {
    const hex = prefix.padEnd(12, "F");
    const entry = registry[hex.slice(0, 9)] ?? registry[hex.slice(0, 7)] ?? registry[hex.slice(0, 6)];
    const name = entry.split("\n")[0].replace(/\s+/g, " ").trim();
    return vendorOf(parseMac(hex) as string) !== (name === "IEEE Registration Authority" ? undefined : name);
  });
  expect(wrong).toEqual([]);
  expect(new Set(Object.keys(registry).map(({ length }) => length))).toEqual(new Set([6, 7, 9]));
});

test.for([
  ["00:1b:63:00:00:01", "Apple, Inc.", false],
  ["da:a1:19:00:00:01", undefined, true],
  ["06:00:00:00:00:01", undefined, true],
  ["fe:ff:00:00:00:01", undefined, true],
  ["52:54:00:12:34:56", "QEMU/KVM", false],
  ["02:42:ac:11:00:02", "Docker", false],
  ["02:60:8c:00:00:01", "3COM", false],
  ["fc:ff:ff:00:00:01", undefined, false],
] as const)("%s is by %s, random: %s", ([mac, vendor, random]) => {
  expect([vendorOf(mac), isRandomMac(mac)]).toEqual([vendor, random]);
});
