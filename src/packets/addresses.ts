// Addresses in frames, as text. A LAN's frames repeat a few of them, so each is formatted once: a string that
// is used again also keeps its hash, which makes the inventory's look-ups cheap.
import { formatIpv4 } from "../values/addr.ts";
import { formatMac } from "../values/mac.ts";

const SLOTS = { first: 1 << 14, most: 1 << 18 };

/** A slot holds the last key that fell on it. The slots are made more while keys push each other out. */
class TextCache {
  #keys = new Float64Array(SLOTS.first).fill(-1);
  #texts = new Array<string>(SLOTS.first);
  #evictions = 0;

  get(key: number, hash: number): string | undefined {
    const slot = hash & (this.#keys.length - 1);
    return this.#keys[slot] === key ? this.#texts[slot] : undefined;
  }

  add(key: number, hash: number, text: string): string {
    const { length } = this.#keys;
    if (this.#keys[hash & (length - 1)] !== -1 && ++this.#evictions > length && length < SLOTS.most) {
      this.#keys = new Float64Array(length * 16).fill(-1);
      this.#texts = new Array(length * 16);
      this.#evictions = 0;
    }
    const slot = hash & (this.#keys.length - 1);
    this.#keys[slot] = key;
    // V8 keeps the result of `+` as a tree of its parts, which every later use must walk.
    this.#texts[slot] = Buffer.from(text, "latin1").toString("latin1");
    return this.#texts[slot];
  }
}

const macs = new TextCache();
const ips = new TextCache();

/** Consecutive addresses fall on different slots. */
const mix = (high: number, low: number): number => low + Math.imul(high, 0x9e37);

export function macAt(bytes: Buffer, at: number): string {
  const high = bytes.readUIntBE(at, 3);
  const low = bytes.readUIntBE(at + 3, 3);
  const key = high * 2 ** 24 + low;
  const hash = mix(high, low);
  return macs.get(key, hash) ?? macs.add(key, hash, formatMac(bytes, at));
}

export function ipv4Text(address: number): string {
  const hash = mix(address >>> 18, address & 0x3ffff);
  return ips.get(address, hash) ?? ips.add(address, hash, formatIpv4(address));
}
