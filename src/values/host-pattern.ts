import type { Host } from "../protocol/events.ts";
import { parseMac } from "./mac.ts";
import { covers, parsePrefix } from "./subnet.ts";

/** A test for names that match a pattern in which `*` is any text. Case does not count. */
function namePattern(pattern: string): (name: string | undefined) => boolean {
  const [first = "", ...rest] = pattern.toLowerCase().split("*");
  const last = rest.pop();
  return (name) => {
    const text = name?.toLowerCase();
    if (text === undefined || last === undefined) return text === first;
    let at = text.startsWith(first) ? first.length : -1;
    for (const part of rest) if (at >= 0) at = text.includes(part, at) ? text.indexOf(part, at) + part.length : -1;
    return at >= 0 && text.length - at >= last.length && text.endsWith(last);
  };
}

/** A test for the hosts that an address, a subnet, a MAC, or a name or MAC with `*` stands for. */
export function hostPattern(pattern: string): (host: Host) => boolean {
  const mac = parseMac(pattern);
  const prefix = parsePrefix(pattern);
  if (prefix) return (host) => host.ips.some((ip) => covers(prefix, ip));
  const matches = namePattern(pattern);
  const matchesMac = namePattern(pattern.replaceAll("-", ":"));
  return (host) =>
    host.id === pattern ||
    matches(host.name) ||
    (host.macs ?? [host.mac]).some((own) => own !== undefined && (own === mac || matchesMac(own)));
}

/** Such as `192.168.1.23 (laptop, Apple, Inc.)`. */
export function describeHost({ ip, mac, name, vendor, random_mac }: Host): string {
  const details = [name, vendor ?? (random_mac ? "randomised MAC" : undefined)].filter(Boolean);
  return `${ip ?? mac}${details.length > 0 ? ` (${details.join(", ")})` : ""}`;
}
