// Finds devices by what people and scripts call them.
import { parseAddr } from "../values/addr.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { parseMac } from "../values/mac.ts";
import type { Context } from "./context.ts";
import { type Device, nameOf, toHost } from "./device.ts";

/** The devices that an id, MAC, address, subnet or name stands for, the one seen last first. */
export function findDevices({ registry, journal }: Pick<Context, "registry" | "journal">, query: string): Device[] {
  const exact = registry.byId.get(query) ?? registry.byMac.get(parseMac(query) ?? "");
  const ip = parseAddr(query);
  const name = query.toLowerCase();
  const matches = hostPattern(query);
  const test = (device: Device): boolean =>
    /[*/]/.test(query) ? matches(toHost(device)) : nameOf(device)?.toLowerCase() === name;
  const found = exact ? [exact] : ip ? registry.holdersOf(ip) : [...registry.byId.values()].filter(test);
  return found.filter((device) => !journal.held.has(device)).sort((a, b) => b.last_seen - a.last_seen);
}
