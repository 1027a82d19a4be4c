// RFC 826, for IPv4 over Ethernet.
import { macBytes } from "../values/mac.ts";
import { macAt } from "./addresses.ts";
import { ETHER_TYPES } from "./link.ts";
import { type Decoded, Malformed } from "./malformed.ts";

export const ARP_REQUEST = 1;
export const ARP_REPLY = 2;
/** Where the target's address lies in the packet. */
export const ARP_TARGET_AT = 24;

export interface Arp {
  operation: number;
  senderMac: string;
  senderIp: number;
  targetIp: number;
}

export function decodeArp(bytes: Buffer, at: number): Decoded<Arp> {
  if (bytes.length < at + 8) return new Malformed("truncated_arp");
  // Hardware type 6 is IEEE 802, as sent with SNAP.
  const hardware = bytes.readUInt16BE(at);
  if ((hardware !== 1 && hardware !== 6) || bytes.readUInt16BE(at + 2) !== ETHER_TYPES.ipv4) return undefined;
  if (bytes[at + 4] !== 6 || bytes[at + 5] !== 4) return new Malformed("bad_arp_address_length");
  if (bytes.length < at + 28) return new Malformed("truncated_arp");
  const operation = bytes.readUInt16BE(at + 6);
  if (operation !== ARP_REQUEST && operation !== ARP_REPLY) return undefined;
  return {
    operation,
    senderMac: macAt(bytes, at + 8),
    senderIp: bytes.readUInt32BE(at + 14),
    targetIp: bytes.readUInt32BE(at + ARP_TARGET_AT),
  };
}

export function encodeArp({ operation, senderMac, senderIp, targetIp }: Arp): Buffer {
  const bytes = Buffer.alloc(28);
  bytes.set([0, 1, 8, 0, 6, 4, 0, operation, ...macBytes(senderMac)]);
  bytes.writeUInt32BE(senderIp, 14);
  bytes.writeUInt32BE(targetIp, ARP_TARGET_AT);
  return bytes;
}
