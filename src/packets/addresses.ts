// Addresses in frames, as text. A LAN's frames repeat a few of them, so each is formatted once: a string that
// is used again also keeps its hash, which makes the inventory's look-ups cheap.
import { formatIpv4 } from "../values/addr.ts";
import { formatMac } from "../values/mac.ts";

const SLOTS = 1 << 14;

/** A slot holds the last key that fell on it. Consecutive addresses fall on different ones. */
const newCache = (): { keys: Float64Array; texts: string[] } => ({
  keys: new Float64Array(SLOTS).fill(-1),
  texts: new Array(SLOTS),
});

let macs: ReturnType<typeof newCache> | undefined;
let ips: ReturnType<typeof newCache> | undefined;

/** V8 keeps the result of `+` as a tree of its parts, which every later use must walk. */
const flat = (text: string): string => Buffer.from(text, "latin1").toString("latin1");

export function macAt(bytes: Buffer, at: number): string {
  const [high, low] = [bytes.readUInt16BE(at), bytes.readUInt32BE(at + 2)];
  const [key, slot] = [high * 2 ** 32 + low, (low ^ Math.imul((low >>> 16) ^ high, 0x9e37)) & (SLOTS - 1)];
  macs ??= newCache();
  if (macs.keys[slot] !== key) [macs.keys[slot], macs.texts[slot]] = [key, flat(formatMac(bytes, at))];
  return macs.texts[slot] as string;
}

export function ipv4Text(address: number): string {
  const slot = (address ^ Math.imul(address >>> 16, 0x9e37)) & (SLOTS - 1);
  ips ??= newCache();
  if (ips.keys[slot] !== address) [ips.keys[slot], ips.texts[slot]] = [address, flat(formatIpv4(address))];
  return ips.texts[slot] as string;
}
