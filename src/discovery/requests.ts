// Probes outside the schedule, for scripts and for newcomers. They run one at a time, inside the rate cap like all others.
import { covers, ipv4Range } from "../values/subnet.ts";
import type { Discovery } from "./discovery.ts";
import { sizeOf, subtract } from "./plan.ts";

const MAX_WAITING = 1000;
/** A search for a newcomer covers networks of up to this many addresses, and pauses for so many seconds. */
const SEARCH = { addresses: 512, pause: 10 };

export class ProbeRequests {
  readonly #waiting = new Map<string, () => Promise<unknown>>();
  #working: Promise<void> | undefined;
  readonly #searched = new Map<string, number>();

  constructor(private readonly discovery: Discovery) {}

  /** False if no part of the subnet is in a named network, or if too many requests wait. */
  add(subnet: string): boolean {
    const { discovery } = this;
    const { targets } = discovery.topology;
    const range = ipv4Range(subnet);
    const ip = subnet.replace("/128", "");
    const places = targets.flatMap(({ ipv6, segment }) => (!range && ipv6 && covers(ipv6, ip) ? { segment, ip } : []));
    const isNamed = range
      ? targets.some(({ ranges }) => sizeOf(subtract(ranges, [range])) < sizeOf(ranges))
      : places.length > 0;
    if (!isNamed || this.#waiting.size >= MAX_WAITING) return false;
    this.#waiting.set(subnet, () => (range ? discovery.sweep(range) : discovery.probe(places, false)));
    this.#working ??= this.#work();
    return true;
  }

  search(segment: string): void {
    const { topology, clock, askers } = this.discovery;
    const isSweeping = [...askers].some(({ target, wanted }) => target.segment === segment && !wanted);
    if (isSweeping || clock.elapsed() - (this.#searched.get(segment) ?? -Infinity) < SEARCH.pause) return;
    for (const { cidr, ranges, link } of topology.targets.filter((target) => target.segment === segment)) {
      if (link && sizeOf(ranges) <= SEARCH.addresses && this.add(cidr)) this.#searched.set(segment, clock.elapsed());
    }
  }

  async #work(): Promise<void> {
    for (const [subnet, probe] of this.#waiting) {
      this.#waiting.delete(subnet);
      // A failure is the next sweep's to report.
      await probe().catch(() => {});
    }
    this.#working = undefined;
  }
}
