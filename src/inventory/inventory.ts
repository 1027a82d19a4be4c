// Turns sightings into devices and events. It is all in memory; the engine stores what `takeChanges` gives.
import type { Settings } from "../config/schema.ts";
import type { Clock } from "../protocol/clock.ts";
import type { DeviceRecord } from "../protocol/device.ts";
import type { EngineEvent, Host } from "../protocol/events.ts";
import type { Diagnostics } from "../protocol/report.ts";
import { NO_PROBES, type Prober, type Scope, type Sighting, type SweepResult } from "../protocol/sighting.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { plural } from "../values/text.ts";
import { noteAddress } from "./addresses.ts";
import { Baselines } from "./baselines.ts";
import type { Context } from "./context.ts";
import { byAddress, type Device, idFor, NOWHERE } from "./device.ts";
import { type Changes, Journal } from "./journal.ts";
import { noteName } from "./naming.ts";
import { Newcomers } from "./newcomers.ts";
import { Presence } from "./presence.ts";
import { placeKey, Registry } from "./registry.ts";
import { Watch } from "./watch.ts";

export interface InventoryOptions {
  settings: Settings["discovery"];
  clock: Clock;
  diagnostics: Diagnostics;
  /** Time comes from a capture or a test: it never stalls, and silence alone makes a host down. */
  recorded?: boolean;
  known?: Iterable<DeviceRecord>;
  /** Scopes that have had their first sweep. */
  baselined?: Scope[];
  /** Called, maybe often, when there are changes to take. */
  onChange?: () => void;
}

export class Inventory implements Context {
  readonly registry = new Registry();
  readonly journal: Journal;
  readonly clock: Clock;
  readonly watch: Watch;
  readonly presence: Presence;
  prober: Prober = NO_PROBES;
  settings: Settings["discovery"];
  readonly #diagnostics: Diagnostics;
  readonly #newcomers = new Newcomers(this);
  readonly #work = new Set<Promise<unknown>>();
  /** Each with what cancels its timer. */
  readonly #deferred = new Map<() => void, () => void>();
  readonly #baselines: Baselines;
  #ignored: ((host: Host) => boolean)[] = [];
  #full = false;
  #savedAt: number;

  constructor({
    settings,
    clock,
    diagnostics,
    recorded = false,
    known = [],
    baselined = [],
    onChange = () => {},
  }: InventoryOptions) {
    this.clock = clock;
    this.settings = settings;
    this.#diagnostics = diagnostics;
    this.#baselines = new Baselines(baselined);
    this.journal = new Journal((host) => this.#ignored.some((matches) => matches(host)), onChange);
    this.presence = new Presence(this, recorded);
    this.watch = new Watch(clock, recorded ? Infinity : 2, () => this.presence.round());
    this.#savedAt = this.watch.now();
    for (const record of known) this.registry.add(record, this.#savedAt);
    this.configure(settings);
  }

  configure(settings: Settings["discovery"]): void {
    this.settings = settings;
    this.#ignored = settings.ignore.map(hostPattern);
    if (this.registry.byId.size > 0) this.watch.wakeBy(this.watch.now() + Math.min(1, settings.down_after / 10));
  }

  observe(sighting: Sighting): void {
    const { mac, ip, time, segment, hearsay } = sighting;
    const known = mac ? this.registry.byMac.get(mac) : ip ? this.registry.holder({ segment, ip }) : undefined;
    const device = known ?? this.#admit(sighting);
    if (!device) return;
    if (mac && device.macs[0] !== mac && !hearsay) device.macs = [mac, ...device.macs.filter((other) => other !== mac)];
    const wasAway = device.state === "down" || device.unseen !== undefined;
    const returned = !hearsay && this.#notePresence(device, sighting);
    if (ip) noteAddress(this, device, sighting, ip, wasAway);
    // A new main address brings its method.
    const [main] = device.addresses;
    if (!hearsay && main?.first_seen === time && main.ip === ip) device.method = sighting.method;
    if (sighting.vendor_class) device.vendor_class = sighting.vendor_class;
    if (sighting.product) device.product = sighting.product;
    if (sighting.name) noteName(this, device, sighting.name, time);
    if (returned) this.journal.raise("host_up", device, time, {});
    if (sighting.services && ip) this.#noteServices(device, ip, sighting.services, time);
    if (this.journal.held.size > 0) this.#newcomers.review(device);
  }

  /** Passes on an event that discovery raised itself. */
  relay(event: EngineEvent, time: number): void {
    this.journal.event(event, time);
  }

  /** Hosts found on these scopes are baseline, until a sweep of them has ended. */
  sweepStarted(scopes: Scope[]): void {
    this.#baselines.begin(scopes);
  }

  /** Raises `sweep_done` once the hosts that the sweep found have been announced. */
  sweepEnded({ scopes, ...figures }: SweepResult): Promise<void> {
    const first = this.#baselines.end(scopes);
    return new Promise((resolve) =>
      this.#newcomers.afterHeld(() => {
        const baseline = first.length > 0 ? this.#takeBaseline() : [];
        const networks = [...new Set(scopes.flatMap(({ cidr }) => cidr ?? []))];
        this.journal.baselined(first);
        this.journal.event(
          { name: "sweep_done", payload: { networks, ...figures, up: this.count("up"), baseline } },
          this.clock.now(),
        );
        resolve();
      }),
    );
  }

  /** Every host that has been announced. */
  hosts(): Host[] {
    return [...this.registry.byId.values()]
      .filter((device) => !this.journal.held.has(device))
      .map((device) => this.journal.host(device));
  }

  count(state: Host["state"]): number {
    let count = 0;
    for (const device of this.registry.byId.values()) if (device.state === state) count++;
    return count;
  }

  takeChanges(): Changes {
    return this.journal.take();
  }

  /** Marks for storing the devices whose only change is their last sighting. */
  checkpoint(): void {
    for (const device of this.registry.byId.values()) if (device.heard > this.#savedAt) this.journal.touch(device);
    this.#savedAt = this.watch.now();
  }

  track(work: Promise<unknown>): void {
    const tracked = work.finally(() => this.#work.delete(tracked));
    this.#work.add(tracked);
  }

  defer(seconds: number, action: () => void): void {
    const run = (): void => {
      this.#deferred.get(run)?.();
      this.#deferred.delete(run);
      action();
    };
    this.#deferred.set(run, this.clock.after(seconds, run));
  }

  /** Waits for the probes that will decide a state or an address. */
  async settled(): Promise<void> {
    await Promise.all(this.#work);
  }

  /** Announces the devices that are held, and ends all timers. */
  stop(): void {
    this.prober = NO_PROBES;
    this.#newcomers.releaseAll();
    for (const run of this.#deferred.keys()) run();
    this.watch.stop();
    this.checkpoint();
  }

  /** The baseline hosts that no `sweep_done` has listed yet, those of a sweep that was cut short included, but not of one that goes on. */
  #takeBaseline(): Host[] {
    const devices = [...this.registry.byId.values()].filter(
      (device) =>
        device.unlisted &&
        !this.journal.held.has(device) &&
        !this.#baselines.includes(device.segment, device.addresses[0]?.ip ?? ""),
    );
    for (const device of devices) {
      device.unlisted = undefined;
      this.journal.touch(device);
    }
    return devices
      .map((device) => this.journal.host(device))
      .filter((host) => !host.ignored)
      .sort(byAddress);
  }

  #admit({ mac, ip = "", segment, method, time, hearsay }: Sighting): Device | undefined {
    if (!mac && (hearsay || !ip)) return undefined;
    const routed = ip
      ? (this.registry.holder({ segment, ip }) ?? this.registry.holder({ segment: NOWHERE, ip }))
      : undefined;
    if (routed && !mac) return routed;
    if (mac && routed?.macs.length === 0) {
      // It was known by its address alone, until a DHCP relay or a move of the monitor showed its MAC.
      routed.macs = [mac];
      this.registry.byMac.set(mac, routed);
      this.journal.touch(routed);
      return routed;
    }
    const { max_hosts } = this.settings;
    const wasFull = this.#full;
    this.#full = this.registry.byId.size >= max_hosts;
    if (this.#full && !wasFull) {
      const msg = `the inventory has reached discovery.max_hosts (${plural(max_hosts, "host")}); further devices are not recorded`;
      const sub = `The first one left out is ${mac ?? ip} on ${segment}. Known devices are still watched. If it is a flood of made-up MACs, lanwarden forget --since TIME removes them.`;
      this.#diagnostics.notice({ note: "Monitor::Too_Many_Hosts", msg, sub, identifier: "max_hosts" });
    }
    if (this.#full) return undefined;
    let id = idFor(mac, placeKey({ segment, ip }));
    while (this.registry.byId.has(id)) id = idFor(undefined, id);
    const baseline = this.#baselines.includes(segment, ip);
    const record: DeviceRecord = {
      id,
      macs: mac ? [mac] : [],
      addresses: [],
      segment,
      method,
      first_seen: time,
      last_seen: time,
      baseline,
      unlisted: baseline || undefined,
      state: hearsay ? "unknown" : "up",
      unseen: hearsay ? "hearsay" : undefined,
    };
    const device = this.registry.add(record, this.watch.now());
    this.#newcomers.hold(device);
    this.presence.expect(device);
    return device;
  }

  /** Tells whether the device has returned. */
  #notePresence(device: Device, { time, method, segment, ip }: Sighting): boolean {
    const isUp = device.state === "up";
    if (device.method !== method) {
      // The method is that of the main address, and a held device keeps the one that found that.
      const [main] = device.addresses;
      const isMain = !ip || !main || main.ip === ip;
      if (!isUp || (isMain && !this.journal.held.has(device))) device.method = method;
    }
    if (device.addresses.length === 0 || device.unseen === "import") device.segment = segment;
    if (device.unseen === "import") device.first_seen = Math.min(device.first_seen, time);
    if (time > device.last_seen || device.unseen === "import") device.last_seen = time;
    const returned = !isUp && this.presence.arrive(device);
    device.heard = this.watch.now();
    return returned;
  }

  #noteServices(device: Device, ip: string, { open, closed }: NonNullable<Sighting["services"]>, time: number): void {
    const before = device.services;
    device.services = [...new Set([...(before ?? []).filter((port) => !closed.includes(port)), ...open])];
    if (device.services.length !== before?.length) this.journal.touch(device);
    for (const port of open) {
      if (!before?.includes(port)) this.journal.raise("service_new", device, time, { ip, port, baseline: !before });
    }
  }
}
