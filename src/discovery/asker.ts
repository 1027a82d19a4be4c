// Asks some addresses of one target, with the probes that suit it, and keeps count of who answers.
import type { Settings } from "../config/schema.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Sighting } from "../protocol/sighting.ts";
import { formatIpv4, ipv4ToNumber } from "../values/addr.ts";
import type { Exclusions } from "./exclusions.ts";
import type { Listeners } from "./listeners.ts";
import type { Pacer } from "./pacer.ts";
import { subnetsOf, type Target } from "./plan.ts";
import { allNodesProbe, arpProbe, ipv6Of, solicitationProbe } from "./probes/link.ts";
import { NeighbourProbe, tableShare } from "./probes/neighbour.ts";
import type { Probe } from "./probes/probe.ts";
import { tcpProbe } from "./probes/tcp.ts";
import { runRound } from "./round.ts";
import type { System } from "./system.ts";
import { type Topology, targetHas } from "./topology.ts";

/** What asking needs of discovery. */
export interface Equipment {
  readonly system: System;
  readonly topology: Topology;
  readonly listeners: Listeners;
  readonly pacer: Pacer;
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly settings: Settings["discovery"];
  readonly exclusions: Exclusions;
  /** Those that are under way. Each is shown every sighting. */
  readonly askers: Set<Asker>;
  sighting(sighting: Sighting): void;
}

export interface Manner {
  attempts: number;
  wait: number;
  /** Seconds more for a slow host, after the last pass. */
  linger?: number;
}

export class Asker {
  /** IPv4 addresses are numbers. */
  readonly answered = new Set<number | string>();
  packets = 0;

  constructor(
    private readonly equipment: Equipment,
    readonly target: Target,
    /** The addresses to ask, each with the MAC that must answer for it. Without it, the whole target. */
    readonly wanted?: ReadonlyMap<number | string, string | undefined>,
  ) {}

  hear({ ip, mac, segment, hearsay, lease }: Sighting): void {
    if (!ip || hearsay || lease || segment !== this.target.segment) return;
    const address = ipv4ToNumber(ip) ?? ip;
    const counts = this.wanted
      ? this.wanted.has(address) && (this.wanted.get(address) ?? mac) === mac
      : typeof address === "number" && targetHas(this.target, ip);
    if (counts) this.answered.add(address);
  }

  async ask(manner: Manner): Promise<void> {
    const { askers, exclusions, pacer, clock, signal } = this.equipment;
    const options = {
      ...manner,
      skip: (address: number | string) => this.answered.has(address) || exclusions.hasAddress(address),
      onSent: (count: number) => {
        this.packets += count;
      },
      pacer,
      clock,
      signal,
    };
    askers.add(this);
    try {
      this.#listSelf();
      const [ipv6Probes, ipv6] = this.#planIpv6();
      // IPv6 follows the first IPv4 pass, so that a host is not announced with only a link-local address.
      let onPass = (): void => {};
      const firstPass = new Promise<void>((resolve) => (onPass = resolve));
      const skip = this.wanted ? options.skip : () => false;
      await Promise.all([
        runRound(this.#ipv4Probes(), { ...options, onPass, addresses: () => this.#ipv4() }),
        firstPass.then(() => runRound(ipv6Probes, { ...options, skip, addresses: () => ipv6 })),
      ]);
    } finally {
      askers.delete(this);
    }
  }

  *#ipv4(): Iterable<number> {
    for (const address of this.wanted?.keys() ?? []) if (typeof address === "number") yield address;
    if (this.wanted) return;
    for (const { first, last } of this.target.ranges)
      for (let address = first; address <= last; address++) yield address;
  }

  #sight(method: string, ip: string, mac?: string): void {
    this.equipment.sighting({ time: this.equipment.clock.now(), segment: this.target.segment, method, ip, mac });
  }

  /** This machine does not answer its own ARP requests. */
  #listSelf(): void {
    const link = this.equipment.topology.links.get(this.target.link ?? "");
    for (const { ip } of link?.addresses ?? []) if (targetHas(this.target, ip)) this.#sight("self", ip, link?.mac);
  }

  #ipv4Probes(): Probe[] {
    const { system, topology, listeners, settings, clock, signal } = this.equipment;
    const link = topology.links.get(this.target.link ?? "");
    const socket = link && listeners.socketOf(link.name);
    if (link && socket) return [arpProbe(socket, link, this.wanted)];
    if (link) {
      const onAnswer = (ip: string, mac: string): void => this.#sight("neighbour", ip, mac);
      return [new NeighbourProbe({ system, link, share: tableShare(topology.targets), clock, signal, onAnswer })];
    }
    const answer = (method: string) => (address: number) => {
      const ip = formatIpv4(address);
      if (!this.answered.has(address) && !signal.aborted && targetHas(this.target, ip)) this.#sight(method, ip);
    };
    const pinger = system.openPinger?.(answer("icmp"));
    return [
      ...(pinger ? [{ ...pinger, cost: 1 }] : []),
      ...(settings.tcp_ports.length > 0 ? [tcpProbe(settings.tcp_ports, answer("tcp"))] : []),
    ];
  }

  #planIpv6(): [Probe<string>[], string[]] {
    const { topology, listeners, exclusions } = this.equipment;
    const link = topology.links.get(this.target.link ?? "");
    const socket = link && listeners.socketOf(link.name);
    if (!link || !socket || !this.target.ipv6 || ipv6Of(link).length === 0) return [[], []];
    if (this.wanted)
      return [
        [solicitationProbe(socket, link)],
        [...this.wanted.keys()].filter((address) => typeof address === "string"),
      ];
    if (exclusions.touches(subnetsOf(link))) return [[], []];
    // One address for each prefix is enough to send from.
    const sources = new Map(
      link.addresses
        .filter(({ ip }) => ip.includes(":") && targetHas(this.target, ip))
        .map(({ ip, cidr }) => [cidr, ip]),
    );
    return [[allNodesProbe(socket, link)], [...sources.values()]];
  }
}
