// Finds out who is on the network: it sweeps, listens and probes, and tells of all it sees as sightings.

import { setMaxListeners } from "node:events";
import type { Settings } from "../config/schema.ts";
import { causeOf } from "../errors.ts";
import { BROADCAST_MAC } from "../packets/link.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Findings, FoundName, Place, Prober, Scope, Sighting, SweepResult } from "../protocol/sighting.ts";
import { ipv4ToNumber } from "../values/addr.ts";
import { isDeviceMac } from "../values/mac.ts";
import type { Range } from "../values/subnet.ts";
import { Asker, type Equipment, type Manner } from "./asker.ts";
import { Exclusions } from "./exclusions.ts";
import { Listeners } from "./listeners.ts";
import { NameFinder } from "./names/finder.ts";
import { Pacer } from "./pacer.ts";
import { FrameReader } from "./passive/reader.ts";
import { sizeOf, subtract, type Target } from "./plan.ts";
import { ipv6Of } from "./probes/link.ts";
import { tryPort } from "./probes/tcp.ts";
import { ProbeRequests } from "./requests.ts";
import type { System } from "./system.ts";
import { type Reach, Topology } from "./topology.ts";

/** A direct probe asks at least this often, and then waits this many seconds for a slow host. */
const PATIENCE = { attempts: 4, linger: 1.2 };

export interface DiscoveryOptions {
  system: System;
  reach: Reach;
  settings: Settings["discovery"];
  clock: Clock;
  diagnostics: Diagnostics;
  findings: Findings;
  onSegment?: (segment: string, watched: boolean) => void;
}

export class Discovery implements Prober, Equipment {
  readonly system: System;
  readonly topology: Topology;
  readonly listeners: Listeners;
  readonly reader: FrameReader;
  readonly pacer: Pacer;
  readonly clock: Clock;
  readonly askers = new Set<Asker>();
  readonly requests = new ProbeRequests(this);
  exclusions: Exclusions;
  readonly #findings: Findings;
  readonly #diagnostics: Diagnostics;
  readonly #names: NameFinder;
  readonly #stopped = new AbortController();
  readonly signal = this.#stopped.signal;
  /** The neighbour table's entries as last read, so that only news is told. */
  #table = new Set<string>();
  /** Networks whose last probes could not be sent, until a sweep can. Their hosts' silence means nothing. */
  readonly #failures = new Set<string>();

  constructor({ system, reach, settings, clock, diagnostics, findings, onSegment = () => {} }: DiscoveryOptions) {
    setMaxListeners(0, this.signal);
    this.system = system;
    this.clock = clock;
    this.#findings = findings;
    this.#diagnostics = diagnostics;
    this.topology = new Topology(system, reach, settings);
    this.reader = new FrameReader({ sighting: (sighting) => this.sighting(sighting), event: findings.event });
    this.listeners = new Listeners(system, this.topology, this.reader, clock, diagnostics, onSegment);
    this.pacer = new Pacer(settings.rate, clock);
    this.exclusions = new Exclusions(settings.exclude);
    this.#names = new NameFinder(this.pacer, clock, this.signal);
  }

  get settings(): Settings["discovery"] {
    return this.topology.settings;
  }

  /** The next `refresh` puts it into effect. */
  configure(reach: Reach, settings: Settings["discovery"]): void {
    Object.assign(this.topology, { reach, settings });
    this.pacer.rate = settings.rate;
    if (String(settings.exclude) === String(this.exclusions.entries)) return;
    this.exclusions = new Exclusions(settings.exclude);
    this.#names.cancel();
  }

  /** Follows changes to interfaces and routes. */
  async refresh(): Promise<void> {
    const changed = await this.topology.refresh();
    if (this.signal.aborted) return;
    this.reader.flush(this.clock.now());
    if (changed || this.listeners.troubles.size > 0) this.listeners.update();
  }

  /** What a sweep would cover now. */
  scopes(): Scope[] {
    const listened = this.topology.listenedOnly.filter((name) => !this.listeners.troubles.has(name));
    return [
      ...this.#reachable().map(({ segment, cidr }) => ({ segment, cidr })),
      ...listened.map((segment) => ({ segment })),
    ];
  }

  sighting(sighting: Sighting): void {
    if (this.signal.aborted) return;
    if (sighting.ip && sighting.mac) this.exclusions.learn(sighting.ip, sighting.mac);
    for (const asker of this.askers) asker.hear(sighting);
    this.#findings.sighting(sighting);
  }

  /** Tells of new entries in the neighbour table, on the links where nothing better can be had. */
  async readNeighbours(): Promise<void> {
    const { topology } = this;
    const swept = new Set(this.system.openFrames ? topology.targets.map(({ link }) => link) : []);
    const links = new Set(topology.watched.filter((name) => !swept.has(name)));
    if (links.size === 0 && this.exclusions.entries.length === 0) return;
    const table = new Set<string>();
    for (const { link, ip, mac, state } of await this.system.neighbours()) {
      if (!mac || !isDeviceMac(mac) || state === "failed") continue;
      if (this.#table.size === 0) this.exclusions.learn(ip, mac);
      const key = `${link} ${ip} ${mac} ${state === "reachable"}`;
      table.add(key);
      if (!links.has(link) || this.#table.has(key) || topology.wireOf(link).isReserved(ip)) continue;
      const segment = topology.wireOf(link).segmentOf([], ip) as string;
      this.sighting({ time: this.clock.now(), segment, method: "neighbour", ip, mac, hearsay: state !== "reachable" });
    }
    this.#table = table;
  }

  /** Asks every address of every target, or only those `within` a range. */
  async sweep(within?: Range): Promise<SweepResult> {
    const start = this.clock.elapsed();
    const scopes = this.scopes();
    await this.readNeighbours();
    const narrow = (target: Target): Target =>
      within
        ? { ...target, ipv6: undefined, ranges: subtract(target.ranges, subtract(target.ranges, [within])) }
        : target;
    const askers = this.#reachable().map((target) => new Asker(this, narrow(target)));
    const completed = await Promise.all(askers.map((asker) => this.#ask(asker, this.settings)));
    await this.refresh();
    const failed = askers
      .filter(({ target }, i) => !completed[i] || this.listeners.troubleOf(target))
      .map(({ target }) => target);
    const total = (count: (asker: Asker) => number): number => askers.reduce((sum, asker) => sum + count(asker), 0);
    return {
      scopes: scopes.filter(
        (scope) => !failed.some(({ segment, cidr }) => scope.segment === segment && scope.cidr === cidr),
      ),
      duration: this.clock.elapsed() - start,
      addresses: total(({ target }) => sizeOf(subtract(target.ranges, this.exclusions.ranges))),
      answered: total(({ answered }) => answered.size),
      packets: total(({ packets }) => packets),
    };
  }

  canProbe(place: Place): boolean {
    const target = this.topology.targetOf(place);
    if (!target || this.signal.aborted || this.listeners.troubleOf(target) || this.exclusions.has(place)) return false;
    if (this.#failures.has(target.cidr)) return false;
    const link = this.topology.links.get(target.link ?? "");
    return (
      !place.ip.includes(":") || (link !== undefined && this.system.openFrames !== undefined && ipv6Of(link).length > 0)
    );
  }

  async probe(places: Place[], patiently: boolean): Promise<void> {
    const wanted = new Map<Target, Map<number | string, string | undefined>>();
    for (const place of places.filter((each) => this.canProbe(each))) {
      const target = this.topology.targetOf(place) as Target;
      const addresses = wanted.get(target) ?? new Map();
      const address = ipv4ToNumber(place.ip) ?? place.ip;
      // When two devices want one address, all are asked and no answer ends it. Behind a router, none shows its MAC.
      const mac = addresses.has(address) ? BROADCAST_MAC : place.mac;
      wanted.set(target, addresses.set(address, target.link ? mac : undefined));
    }
    const { attempts, wait } = this.settings;
    const manner: Manner = patiently
      ? { attempts: Math.max(attempts, PATIENCE.attempts), wait: Math.max(wait, 0.1), linger: PATIENCE.linger }
      : { attempts: 1, wait };
    await Promise.all([...wanted].map(([target, addresses]) => this.#ask(new Asker(this, target, addresses), manner)));
    // Silence counts only if the link was there to be heard on.
    if (patiently) await this.refresh();
  }

  search(segment: string): void {
    this.requests.search(segment);
  }

  async findName(place: Place): Promise<FoundName | undefined> {
    const target = this.topology.targetOf(place);
    if (!target || this.signal.aborted || place.ip.startsWith("fe80:")) return undefined;
    return this.#names.find(
      place.ip,
      this.topology.isRoutable(place) && this.canProbe(place),
      this.settings,
      this.exclusions,
    );
  }

  async checkServices(place: Place): Promise<void> {
    const results: Promise<[port: string, state: string]>[] = [];
    for (const port of this.settings.services) {
      await this.pacer.take(1, this.signal);
      if (!this.canProbe(place) || !this.topology.isRoutable(place)) return;
      results.push((await tryPort(place.ip, port)).result.then((state) => [`${port}/tcp`, state]));
    }
    const states = await Promise.all(results);
    const having = (wanted: string): string[] => states.filter(([, state]) => state === wanted).map(([port]) => port);
    this.sighting({
      ...place,
      time: this.clock.now(),
      method: "tcp",
      hearsay: true,
      services: { open: having("open"), closed: having("closed") },
    });
  }

  stop(): void {
    this.reader.flush(this.clock.now(), true);
    this.#stopped.abort();
    this.#names.cancel();
    this.listeners.close();
  }

  #reachable(): Target[] {
    return this.topology.targets.filter((target) => !this.listeners.troubleOf(target));
  }

  /** False if it could not be done. */
  async #ask(asker: Asker, manner: Manner): Promise<boolean> {
    try {
      await asker.ask(manner);
      this.#failures.delete(asker.target.cidr);
      return !this.signal.aborted;
    } catch (error) {
      await this.refresh();
      const { cidr } = asker.target;
      const isNews = !this.listeners.troubleOf(asker.target) && !this.#failures.has(cidr);
      if (isNews)
        this.#diagnostics.notice({
          note: "Monitor::Sweep_Failed",
          msg: `cannot probe ${cidr}: ${causeOf(error)}`,
          identifier: cidr,
        });
      if (isNews) this.#failures.add(cidr);
      return false;
    }
  }
}
