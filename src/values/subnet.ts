import { addrGroups, formatGroups, ipv4ToNumber, parseAddr } from "./addr.ts";

/** A subnet in the 128-bit space, where an IPv4 /24 has 120 bits. */
export interface Prefix {
  groups: number[];
  bits: number;
}

export function maskGroups(groups: readonly number[], bits: number): number[] {
  return groups.map((group, i) => group & (0xffff << Math.min(16, Math.max(0, (i + 1) * 16 - bits))));
}

/** Reads `10.0.0.0/24`, `10.0.0.0/255.255.255.0` or a bare address, and clears the host bits. */
export function parsePrefix(text: string): Prefix | undefined {
  const [written = "", length, extra] = text.split("/");
  const addr = parseAddr(written);
  if (addr === undefined || extra !== undefined) return undefined;
  const width = written.includes(":") ? 128 : 32;
  const bits = length === undefined ? width : prefixLength(length.trim(), width);
  if (bits === undefined) return undefined;
  return { groups: maskGroups(addrGroups(addr) as number[], bits + 128 - width), bits: bits + 128 - width };
}

function prefixLength(text: string, width: number): number | undefined {
  if (/^\d{1,3}$/.test(text)) return Number(text) <= width ? Number(text) : undefined;
  const mask = width === 32 ? ipv4ToNumber(text) : undefined;
  if (mask === undefined) return undefined;
  const bits = Math.clz32(~mask);
  return mask === 2 ** 32 - 2 ** (32 - bits) ? bits : undefined;
}

export function formatPrefix({ groups, bits }: Prefix): string {
  const addr = formatGroups(groups);
  return `${addr}/${addr.includes(":") ? bits : bits - 96}`;
}

export function parseSubnet(text: string): string | undefined {
  const prefix = parsePrefix(text);
  return prefix && formatPrefix(prefix);
}

/** A run of IPv4 addresses as numbers, both ends included. */
export interface Range {
  first: number;
  last: number;
}

/** Every address of an IPv4 subnet; nothing for IPv6. */
export function ipv4Range(subnet: string): Range | undefined {
  const prefix = parsePrefix(subnet);
  const first = prefix && ipv4ToNumber(formatGroups(prefix.groups));
  return prefix && first !== undefined ? { first, last: first + 2 ** (128 - prefix.bits) - 1 } : undefined;
}

export function inRange(range: Range, address: number): boolean {
  return address >= range.first && address <= range.last;
}

/** Whether an address lies in a subnet of its own family. */
export function covers({ groups, bits }: Prefix, addr: string): boolean {
  const own = addrGroups(addr);
  return (
    own !== undefined &&
    (bits >= 96 || addr.includes(":")) &&
    maskGroups(own, bits).every((group, i) => group === groups[i])
  );
}
