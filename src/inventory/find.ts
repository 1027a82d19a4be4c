// Finds devices by what people and scripts call them.
import { parseAddr } from "../values/addr.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { parseMac } from "../values/mac.ts";
import type { Context } from "./context.ts";
import { type Device, firstLabel, nameOf, toHost } from "./device.ts";
import type { Registry } from "./registry.ts";

/** A subnet, or text with `*`. */
export const isPattern = (query: string): boolean => /[*/]/.test(query);

function lookUp(registry: Registry, query: string): Device[] {
  const exact = registry.byId.get(query) ?? registry.byMac.get(parseMac(query) ?? "");
  if (exact) return [exact];
  const ip = parseAddr(query);
  if (ip) return registry.holdersOf(ip);
  const all = [...registry.byId.values()];
  if (isPattern(query)) {
    const matches = hostPattern(query);
    return all.filter((device) => matches(toHost(device)));
  }
  const name = query.toLowerCase();
  // A device cannot take a label's place by calling itself so.
  const tests: ((device: Device) => boolean)[] = [
    ({ label }) => label?.toLowerCase() === name,
    (device) => nameOf(device)?.toLowerCase() === name,
    ({ learned }) => learned !== undefined && [learned.text.toLowerCase(), firstLabel(learned.text)].includes(name),
  ];
  return all.filter(tests.find((test) => all.some(test)) ?? (() => false));
}

/** The devices that an id, MAC, address, subnet or name stands for, the one seen last first. */
export function findDevices({ registry, journal }: Pick<Context, "registry" | "journal">, query: string): Device[] {
  return lookUp(registry, query)
    .filter((device) => !journal.held.has(device))
    .sort((a, b) => b.last_seen - a.last_seen);
}
