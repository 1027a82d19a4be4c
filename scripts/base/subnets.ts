import { CANONICAL_IPV4, formatIpv4, ipv4ToNumber } from "../../src/values/addr.ts";
import { formatPrefix, maskGroups, parsePrefix, parseSubnet } from "../../src/values/subnet.ts";
import { convertAtom } from "./values.ts";

/** The prefix lengths that a table of subnets has. A look-up tries each once, whatever the table's size. */
export class PrefixLengths {
  /** In the 128-bit space, longest first. */
  #lengths: number[] = [];

  /** Takes a canonical subnet. */
  add(subnet: string): void {
    const bits = Number(subnet.slice(subnet.indexOf("/") + 1)) + (subnet.includes(":") ? 0 : 96);
    if (!this.#lengths.includes(bits)) this.#lengths = [...this.#lengths, bits].sort((a, b) => b - a);
  }

  /** The keys of `table` that cover an address or a subnet, longest first, up to `most`. */
  covering(table: { has(subnet: string): boolean }, query: unknown, most: number): string[] {
    if (typeof query !== "string") return [];
    const ipv4 = CANONICAL_IPV4.test(query) ? ipv4ToNumber(query) : undefined;
    const prefix = ipv4 === undefined ? parsePrefix(query) : undefined;
    const found: string[] = [];
    for (const bits of this.#lengths) {
      let subnet: string;
      if (ipv4 !== undefined && bits >= 96) subnet = `${formatIpv4(ipv4 - (ipv4 % 2 ** (128 - bits)))}/${bits - 96}`;
      else if (prefix && bits <= prefix.bits) subnet = formatPrefix({ groups: maskGroups(prefix.groups, bits), bits });
      else continue;
      // ::/0 does not cover IPv4, though the mapped addresses lie within it.
      if (!table.has(subnet) || (subnet.includes(":") && !query.includes(":"))) continue;
      if (found.push(subnet) === most) break;
    }
    return found;
  }
}

/**
 * A map from subnets. `get` and `has` take an address or a subnet, and find the longest prefix that covers it.
 * @example new SubnetMap([["10.0.0.0/8", "site"], ["10.1.0.0/16", "lab"]]).get("10.1.2.3") // "lab"
 */
export class SubnetMap<Value> {
  readonly #values = new Map<string, Value>();
  readonly #lengths = new PrefixLengths();

  constructor(entries: Iterable<readonly [subnet: string, value: Value]> = []) {
    for (const [subnet, value] of entries) this.set(subnet, value);
  }

  get size(): number {
    return this.#values.size;
  }

  set(subnet: string, value: Value): this {
    const key = convertAtom("subnet", subnet, "the key") as string;
    this.#lengths.add(key);
    this.#values.set(key, value);
    return this;
  }

  /** Removes exactly this subnet. */
  delete(subnet: string): boolean {
    return this.#values.delete(parseSubnet(String(subnet)) ?? "");
  }

  get(address: string | undefined): Value | undefined {
    return this.#values.get(this.#lengths.covering(this.#values, address, 1)[0] ?? "");
  }

  has(address: string | undefined): boolean {
    return this.#lengths.covering(this.#values, address, 1).length > 0;
  }

  /** Every entry that covers the address, the longest prefix first. */
  matches(address: string | undefined): [subnet: string, value: Value][] {
    return this.#lengths.covering(this.#values, address, Infinity).map((key) => [key, this.#values.get(key) as Value]);
  }

  [Symbol.iterator](): IterableIterator<[subnet: string, value: Value]> {
    return this.#values.entries();
  }
}
