import type { Place } from "../protocol/sighting.ts";
import { ipv4ToNumber } from "../values/addr.ts";
import { CANONICAL_MAC } from "../values/mac.ts";
import { covers, inRange, ipv4Range, type Prefix, parsePrefix, type Range } from "../values/subnet.ts";

const MAX_LEARNED = 100_000;

/** Who must get no packet. It is a device that is excluded, so one name for it covers the others once they are seen. */
export class Exclusions {
  readonly ranges: Range[];
  readonly #prefixes: Prefix[];
  readonly #named: Set<string>;
  /** The MACs seen at excluded addresses. */
  readonly #macs = new Set<string>();
  /** The addresses at which excluded MACs were seen, IPv4 as numbers. */
  readonly #addresses = new Map<number | string, string>();

  constructor(readonly entries: readonly string[]) {
    const subnets = entries.filter((entry) => !CANONICAL_MAC.test(entry));
    this.#named = new Set(entries.filter((entry) => CANONICAL_MAC.test(entry)));
    this.ranges = subnets.flatMap((subnet) => ipv4Range(subnet) ?? []);
    this.#prefixes = subnets.filter((subnet) => subnet.includes(":")).map((subnet) => parsePrefix(subnet) as Prefix);
  }

  /** Takes note of which device has which address. */
  learn(ip: string, mac: string): void {
    if (this.entries.length === 0) return;
    const address = ipv4ToNumber(ip) ?? ip;
    // A proxy or a many-homed server has other IPv4 addresses that are not meant; its IPv6 ones are.
    if (this.#isListed(address) && this.#macs.size < MAX_LEARNED) this.#macs.add(mac);
    if (!this.#named.has(mac)) this.#addresses.delete(address);
    else if (this.#addresses.size < MAX_LEARNED) this.#addresses.set(address, mac);
  }

  hasAddress(address: number | string): boolean {
    return this.entries.length > 0 && (this.#addresses.has(address) || this.#isListed(address));
  }

  has({ ip, mac = "" }: Omit<Place, "segment">): boolean {
    return (
      this.entries.length > 0 &&
      (this.#named.has(mac) || (ip.includes(":") && this.#macs.has(mac)) || this.hasAddress(ipv4ToNumber(ip) ?? ip))
    );
  }

  /** Whether a packet to all nodes of a link with these IPv4 subnets could reach an excluded host. */
  touches(subnets: Range[]): boolean {
    return (
      this.#named.size + this.#prefixes.length > 0 ||
      this.ranges.some((range) => subnets.some(({ first, last }) => range.first <= last && first <= range.last))
    );
  }

  #isListed(address: number | string): boolean {
    return typeof address === "number"
      ? this.ranges.some((range) => inRange(range, address))
      : this.#prefixes.some((prefix) => covers(prefix, address));
  }
}
