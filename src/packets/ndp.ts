// IPv6 neighbour discovery (RFC 4861), and the echo that finds a link's nodes (RFC 4443).
import { formatMac, macBytes } from "../values/mac.ts";
import { parseSubnet } from "../values/subnet.ts";
import { checksum, ipv6Bytes, PROTOCOLS, readIpv6 } from "./ip.ts";
import { ETHER_TYPES, encodeEthernet } from "./link.ts";
import { type Decoded, Malformed } from "./malformed.ts";

export const ICMPV6 = {
  echo: 128,
  echoReply: 129,
  routerSolicitation: 133,
  routerAdvertisement: 134,
  solicitation: 135,
  advertisement: 136,
} as const;

/** Where each message's options start. */
const FIXED_LENGTHS: Record<number, number> = { 133: 8, 134: 16, 135: 24, 136: 24 };

export interface Ndp {
  type: number;
  target?: string;
  /** The sender's MAC or, in a neighbour advertisement, the target's. */
  mac?: string;
  /** Seconds; 0 if the router is no default router. */
  routerLifetime?: number;
  prefixes: string[];
  /** From RFC 8106. */
  dns: string[];
}

export function decodeNdp(bytes: Buffer): Decoded<Ndp> {
  const type = bytes[0] ?? 0;
  const fixed = FIXED_LENGTHS[type];
  if (fixed === undefined) return undefined;
  if (bytes.length < fixed) return new Malformed("truncated_ndp");
  const ndp: Ndp = { type, prefixes: [], dns: [] };
  if (fixed === 24) ndp.target = readIpv6(bytes, 8);
  if (type === ICMPV6.routerAdvertisement) ndp.routerLifetime = bytes.readUInt16BE(6);
  for (let at = fixed, length = 0; at < bytes.length; at += length) {
    length = (bytes[at + 1] ?? 0) * 8;
    if (length === 0 || at + length > bytes.length) return new Malformed("bad_ndp_option");
    const option = bytes[at];
    if (option === (type === ICMPV6.advertisement ? 2 : 1) && length === 8) ndp.mac = formatMac(bytes, at + 2);
    if (option === 3 && length === 32)
      ndp.prefixes.push(...[parseSubnet(`${readIpv6(bytes, at + 16)}/${bytes[at + 2]}`) ?? []].flat());
    if (option === 25)
      for (let from = at + 8; from + 16 <= at + length; from += 16) ndp.dns.push(readIpv6(bytes, from));
  }
  return ndp;
}

export interface Endpoint {
  mac: string;
  ip: string;
}

/** A whole frame to a multicast group. */
export function encodeIcmpv6(from: Endpoint, group: number[], message: number[]): Buffer {
  const addresses = [...ipv6Bytes(from.ip), ...group];
  const length = [message.length >> 8, message.length & 0xff];
  const sum = checksum([...addresses, ...length, 0, PROTOCOLS.icmpv6, ...message]);
  const packet = [
    0x60,
    0,
    0,
    0,
    ...length,
    PROTOCOLS.icmpv6,
    255,
    ...addresses,
    ...message.toSpliced(2, 2, sum >> 8, sum & 0xff),
  ];
  return encodeEthernet(
    formatMac(Uint8Array.of(0x33, 0x33, ...group.slice(12))),
    from.mac,
    ETHER_TYPES.ipv6,
    Uint8Array.from(packet),
  );
}

export function encodeAllNodesEcho(from: Endpoint): Buffer {
  return encodeIcmpv6(from, ipv6Bytes("ff02::1"), [ICMPV6.echo, 0, 0, 0, 0x6c, 0x77, 0, 1]);
}

export function encodeSolicitation(from: Endpoint, target: string): Buffer {
  const bytes = ipv6Bytes(target);
  const group = [...ipv6Bytes("ff02::1:ff00:0").slice(0, 13), ...bytes.slice(13)];
  return encodeIcmpv6(from, group, [ICMPV6.solicitation, 0, 0, 0, 0, 0, 0, 0, ...bytes, 1, 1, ...macBytes(from.mac)]);
}
