// This machine's links and the targets on them, as they change.
import type { NamedNetwork, Settings } from "../config/schema.ts";
import type { Place } from "../protocol/sighting.ts";
import { formatIpv4, ipv4ToNumber } from "../values/addr.ts";
import { covers, inRange, ipv4Range, type Prefix, parsePrefix } from "../values/subnet.ts";
import type { Wire } from "./passive/context.ts";
import { endsOf, localNetworks, planTargets, subnetsOf, subtract, type Target } from "./plan.ts";
import { routeTrouble } from "./route.ts";
import type { Link, LinkAddress, System } from "./system.ts";

/** What the user has named. */
export interface Reach {
  networks: NamedNetwork[];
  /** `--local`. */
  local: boolean;
}

export function targetHas(target: Target, ip: string): boolean {
  const address = ipv4ToNumber(ip);
  if (address !== undefined) return target.ranges.some((range) => inRange(range, address));
  return target.ipv6 !== undefined && covers(target.ipv6, ip);
}

export class Topology {
  links = new Map<string, Link>();
  targets: Target[] = [];
  /** The names of the links that are listened on. */
  watched: string[] = [];
  /** Links as they were when they last had an IPv4 address. */
  readonly #remembered = new Map<string, Link>();
  readonly #routeTroubles = new Map<string, string | undefined>();
  readonly #hadAddress = new Set<string>();
  #wires = new Map<string, Wire>();
  #signature = "";

  constructor(
    private readonly system: System,
    public reach: Reach,
    public settings: Settings["discovery"],
  ) {}

  get isNamed(): boolean {
    return this.reach.local || this.reach.networks.length > 0;
  }

  /** The watched links that have no target. */
  get listenedOnly(): string[] {
    return this.watched.filter((name) => !this.targets.some(({ link }) => link === name));
  }

  /** Reads the links again, and tells whether anything has changed. */
  async refresh(): Promise<boolean> {
    const links = this.system.links();
    const signature = JSON.stringify([links, this.reach, this.settings]);
    let changed = signature !== this.#signature;
    if (changed) this.#plan(links);
    this.#signature = signature;
    for (const { link, cidr, ranges } of this.targets) {
      if (link || ranges.length === 0) continue;
      const troubles = await Promise.all(
        [ranges[0]?.first, ranges.at(-1)?.last].map((address) => routeTrouble(address as number, links)),
      );
      const trouble = troubles.includes(undefined) ? undefined : troubles[0];
      changed ||= trouble !== this.#routeTroubles.get(cidr);
      this.#routeTroubles.set(cidr, trouble);
    }
    return changed;
  }

  /** Why a link cannot be listened on. */
  linkTrouble(name: string): string | undefined {
    const link = this.links.get(name);
    if (!link) return "there is no such interface";
    return link.trouble ?? (link.mac ? undefined : "it is not an Ethernet or Wi-Fi interface");
  }

  /** Why a target cannot be asked, apart from its link's trouble. Its silence would look like an empty network. */
  targetTrouble({ link, tunnel, cidr, ranges }: Target): string | undefined {
    const { openFrames, openPinger } = this.system;
    const found = this.links.get(link ?? tunnel ?? "");
    if (link) {
      const isAttached = found && subtract(ranges, subnetsOf(found)).length === 0;
      return openFrames || isAttached ? undefined : "without raw sockets, the interface needs an address in it";
    }
    if (tunnel && (!found || found.trouble)) return `it is behind ${tunnel}, and ${this.linkTrouble(tunnel)}`;
    if (!openPinger && this.settings.tcp_ports.length === 0)
      return "ping is not allowed, and discovery.tcp_ports is empty";
    return this.#routeTroubles.get(cidr);
  }

  targetOf({ segment, ip }: Place): Target | undefined {
    return this.targets.find((target) => target.segment === segment && targetHas(target, ip));
  }

  /** Whether an ordinary socket, which goes by the routing table, would reach this place and no other. */
  isRoutable({ ip }: Place): boolean {
    const [target, rival] = this.targets.filter((each) => targetHas(each, ip));
    const isAttached = ({ cidr }: LinkAddress): boolean =>
      !cidr.startsWith("fe80:") && covers(parsePrefix(cidr) as Prefix, ip);
    return (
      target !== undefined &&
      !rival &&
      (!target.link || this.links.get(target.link)?.addresses.some(isAttached) === true)
    );
  }

  wireOf(name: string): Wire {
    const wire = this.#wires.get(name) ?? this.#describe(name);
    this.#wires.set(name, wire);
    return wire;
  }

  #plan(links: Link[]): void {
    this.links = new Map(links.map((link) => [link.name, link]));
    // A network stays with its link while that is away. Were it tried through the default route instead,
    // probes would leave for the Internet, and its hosts would all be called down.
    const used = new Set(this.targets.map(({ link, tunnel }) => link ?? tunnel));
    const elsewhere = (old: Link): boolean =>
      links.some((link) =>
        link.addresses.some((own) => !own.cidr.includes(":") && old.addresses.some(({ cidr }) => cidr === own.cidr)),
      );
    for (const [name, old] of this.#remembered) if (!used.has(name) || elsewhere(old)) this.#remembered.delete(name);
    for (const link of links) if (subnetsOf(link).length > 0) this.#remembered.set(link.name, link);
    const planned = [...new Map([...this.links, ...this.#remembered]).values()];
    const usable = planned.map((link) => (used.has(link.name) ? { ...link, trouble: undefined } : link));
    const networks = [...this.reach.networks, ...(this.reach.local ? localNetworks(usable) : [])];
    this.targets = planTargets(networks, planned, this.settings.ipv6);

    const all = links.filter((link) => link.mac && !link.isPort && !link.trouble).map(({ name }) => name);
    // Of the links that nobody named, a lost one is kept only if it had an address: containers' come and go.
    const kept = this.watched.filter(
      (name) => all.includes(name) || this.links.has(name) || this.#hadAddress.has(name),
    );
    for (const link of links)
      if (all.includes(link.name) && subnetsOf(link).length > 0 && this.#hadAddress.size < 256)
        this.#hadAddress.add(link.name);
    const chosen =
      this.isNamed || this.settings.listen.length > 0
        ? this.targets.flatMap(({ link }) => link ?? [])
        : [...kept, ...all];
    this.watched = [...new Set([...chosen, ...this.settings.listen])];
    this.#wires = new Map();
  }

  #describe(name: string): Wire {
    const link = this.links.get(name);
    const own = this.targets.filter((target) => target.link === name);
    const attached = link?.addresses.map(({ cidr }) => cidr).filter((cidr) => !cidr.startsWith("fe80:")) ?? [];
    const cidrs = [
      ...attached,
      ...own.map(({ cidr }) => cidr).filter((cidr) => cidr.includes(":") || !link || subnetsOf(link).length === 0),
    ];
    const prefixes = cidrs.map((cidr) => [cidr.includes(":"), parsePrefix(cidr) as Prefix] as const);
    const reserved = new Set(
      cidrs.flatMap((cidr) => endsOf(ipv4Range(cidr) ?? { first: 0, last: 0 })).map(({ first }) => formatIpv4(first)),
    );
    const [usual = name, ...others] = new Set(own.map(({ segment }) => segment));
    const vlans = new Map(
      [...this.links.values()].flatMap((each) =>
        each.vlan && each.vlan.parent === link?.index ? [[each.vlan.id, each.name]] : [],
      ),
    );
    return {
      segmentOf: (tags, ip) => {
        if (tags.length === 0)
          return (others.length > 0 && ip && own.find((target) => targetHas(target, ip))?.segment) || usual;
        const device = vlans.get(tags[0] as number);
        // Its own socket hears it, without the tag.
        if (device && this.watched.includes(device)) return undefined;
        return [device ?? `${name}.${tags[0]}`, ...tags.slice(1)].join(".");
      },
      isOnLink(ip) {
        const family = prefixes.filter(([isIpv6]) => isIpv6 === ip.includes(":"));
        return family.length === 0
          ? undefined
          : family.some(([, prefix]) => covers(prefix, ip)) ||
              own.some((target) => !ip.includes(":") && targetHas(target, ip));
      },
      isReserved: (ip) => reserved.has(ip),
      routedSegmentOf: (ip) => this.targets.find((target) => !target.link && targetHas(target, ip))?.segment,
    };
  }
}
