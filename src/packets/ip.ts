// IPv4 (RFC 791), IPv6 (RFC 8200) and UDP (RFC 768), as far as finding a payload takes.
import { addrGroups, formatGroups, formatIpv4 } from "../values/addr.ts";
import { type Decoded, Malformed } from "./malformed.ts";

export const PROTOCOLS = { icmp: 1, udp: 17, icmpv6: 58 } as const;

export interface IpPacket {
  source: string;
  /** It is sent to a group or to all, so it has crossed no router. */
  toMany: boolean;
  protocol: number;
  hopLimit: number;
  /** Shorter than it was sent, if the capture cut it. */
  payload: Buffer;
}

export function readIpv6(bytes: Buffer, at: number): string {
  return formatGroups(Array.from({ length: 8 }, (_, i) => bytes.readUInt16BE(at + 2 * i)));
}

export function ipv6Bytes(addr: string): number[] {
  return (addrGroups(addr) as number[]).flatMap((group) => [group >> 8, group & 0xff]);
}

/** Only UDP is decoded, and no fragments. */
export function decodeIpv4(bytes: Buffer, at: number): Decoded<IpPacket> {
  if (bytes.length < at + 20) return new Malformed("truncated_ipv4");
  const protocol = bytes[at + 9] as number;
  if (protocol !== PROTOCOLS.udp || (bytes.readUInt16BE(at + 6) & 0x3fff) !== 0) return undefined;
  const first = bytes[at] as number;
  const [headerLength, length] = [(first & 15) * 4, bytes.readUInt16BE(at + 2)];
  if (first >> 4 !== 4 || headerLength < 20 || length < headerLength) return new Malformed("bad_ipv4_header");
  return {
    source: formatIpv4(bytes.readUInt32BE(at + 12)),
    toMany: (bytes[at + 16] as number) >= 224 || bytes[at + 19] === 255,
    protocol,
    hopLimit: bytes[at + 8] as number,
    payload: bytes.subarray(at + headerLength, at + length),
  };
}

/** Only UDP and ICMPv6 right after the header are decoded. */
export function decodeIpv6(bytes: Buffer, at: number): Decoded<IpPacket> {
  if (bytes.length < at + 40) return new Malformed("truncated_ipv6");
  if ((bytes[at] as number) >> 4 !== 6) return new Malformed("bad_ipv6_header");
  const protocol = bytes[at + 6] as number;
  if (protocol !== PROTOCOLS.udp && protocol !== PROTOCOLS.icmpv6) return undefined;
  const payload = bytes.subarray(at + 40, at + 40 + bytes.readUInt16BE(at + 4));
  return {
    source: readIpv6(bytes, at + 8),
    toMany: bytes[at + 24] === 0xff,
    protocol,
    hopLimit: bytes[at + 7] as number,
    payload,
  };
}

export interface Datagram {
  sourcePort: number;
  destinationPort: number;
  payload: Buffer;
}

export function decodeUdp(bytes: Buffer): Datagram | Malformed {
  if (bytes.length < 8 || bytes.readUInt16BE(4) < 8) return new Malformed("truncated_udp");
  return {
    sourcePort: bytes.readUInt16BE(0),
    destinationPort: bytes.readUInt16BE(2),
    payload: bytes.subarray(8, bytes.readUInt16BE(4)),
  };
}

/** RFC 1071. */
export function checksum(bytes: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i += 2) sum += ((bytes[i] as number) << 8) + (bytes[i + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}
