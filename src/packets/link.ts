// The link layer: Ethernet with VLAN tags and LLC/SNAP, and Linux's cooked headers.
import { macBytes } from "../values/mac.ts";
import { type Decoded, Malformed } from "./malformed.ts";

export const LINK_TYPES = { ethernet: 1, sll: 113, sll2: 276 } as const;
export const ETHER_TYPES = { ipv4: 0x0800, arp: 0x0806, ipv6: 0x86dd } as const;
/** 802.1Q, 802.1ad, and what was used for stacking before that. */
export const TAG_TYPES = [0x8100, 0x88a8, 0x9100];
export const BROADCAST_MAC = "ff:ff:ff:ff:ff:ff";

const MAX_TAGS = 4;
const NO_TAGS: readonly number[] = [];

export interface LinkFrame {
  /** Where the sender's MAC is, or -1 if the header has none. */
  sourceAt: number;
  /** VLAN ids, the outermost first. */
  tags: readonly number[];
  type: number;
  payloadAt: number;
}

function unwrap(bytes: Buffer, sourceAt: number, outerType: number, start: number): Decoded<LinkFrame> {
  let [type, at, tags] = [outerType, start, NO_TAGS];
  for (let depth = 0; type > 0x8000 && TAG_TYPES.includes(type); depth++, at += 4) {
    if (bytes.length < at + 4) return new Malformed("truncated_vlan_tag");
    if (depth === MAX_TAGS) return new Malformed("too_many_vlan_tags");
    // Id 0 only carries a priority.
    const id = bytes.readUInt16BE(at) & 0xfff;
    if (id !== 0) tags = [...tags, id];
    type = bytes.readUInt16BE(at + 2);
  }
  if (type > 1500) return { sourceAt, tags, type, payloadAt: at };
  // 802.3: it was a length. RFC 1042 puts the type after AA AA 03 00 00 00.
  if (bytes.length < at + 8 || bytes.readUIntBE(at, 6) !== 0xaaaa03000000) return undefined;
  return { sourceAt, tags, type: bytes.readUInt16BE(at + 6), payloadAt: at + 8 };
}

export function decodeLink(linkType: number, bytes: Buffer): Decoded<LinkFrame> {
  const length =
    linkType === LINK_TYPES.ethernet ? 14 : linkType === LINK_TYPES.sll ? 16 : linkType === LINK_TYPES.sll2 ? 20 : 0;
  if (length === 0) return undefined;
  if (bytes.length < length) return new Malformed("truncated_link_header");
  if (length === 14) return unwrap(bytes, 6, bytes.readUInt16BE(12), 14);
  if (length === 16) return unwrap(bytes, bytes.readUInt16BE(4) === 6 ? 6 : -1, bytes.readUInt16BE(14), 16);
  return unwrap(bytes, bytes[11] === 6 ? 12 : -1, bytes.readUInt16BE(0), 20);
}

export function encodeEthernet(destination: string, source: string, type: number, payload: Uint8Array): Buffer {
  return Buffer.from([...macBytes(destination), ...macBytes(source), type >> 8, type & 0xff, ...payload]);
}
