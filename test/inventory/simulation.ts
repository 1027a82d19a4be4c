// A LAN on a fake clock: devices that answer as they are told to, the inventory, and a real store in memory.
import { onTestFinished } from "vitest";
import { settingsSchema } from "../../src/config/schema.ts";
import { type Operation, runOperation } from "../../src/control/operation.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { storeChanges } from "../../src/engine/recorder.ts";
import { forgetRandom } from "../../src/inventory/edits.ts";
import { findDevices } from "../../src/inventory/find.ts";
import { Inventory } from "../../src/inventory/inventory.ts";
import { type Clock, repeat, sleep } from "../../src/protocol/clock.ts";
import type { TimedEvent } from "../../src/protocol/events.ts";
import type { FoundName, Place, Prober, Sighting } from "../../src/protocol/sighting.ts";
import { openForWriting } from "../../src/store/database.ts";
import { Store } from "../../src/store/store.ts";
import { type Interval, parseInterval } from "../../src/values/interval.ts";

export const START = Date.UTC(2026, 2, 2) / 1000;
export const [MINUTE, HOUR, DAY] = [60, 3600, 86400];

export const ip = (n: number) => `10.0.${n >> 8}.${n & 255}`;
const octets = (n: number) => n.toString(16).padStart(6, "0").replace(/../g, ":$&");
export const mac = (n: number) => `00:1b:63${octets(n)}`;
export const randomMac = (n: number) => `da:a1:19${octets(n)}`;

export interface Station {
  mac?: string;
  ips: string[];
  segment?: string;
  /** It answers one request in this many. */
  every?: number;
  /** Seconds until its answer. */
  late?: number;
}

export class Simulation implements Prober {
  readonly clock = new VirtualClock(START);
  readonly store = new Store(openForWriting(":memory:"));
  readonly stations = new Set<Station & { asked: number }>();
  readonly dns = new Map<string, string>();
  readonly events: TimedEvent[] = [];
  readonly notices: string[] = [];
  readonly probes: (Place & { time: number; patiently: boolean })[] = [];
  readonly settings;
  inventory!: Inventory;
  /** With false nothing may be asked, as when no network is named. */
  reachable = true;
  /** What a look-up takes, in seconds. */
  dnsDelay = 0.01;
  #suspended = 0;
  #hasWork = false;
  #hasChanges = false;
  #stopTimers: (() => void)[] = [];

  constructor(
    discovery: object = {},
    private readonly options: { sweeps?: boolean; recorded?: boolean; history?: object; upkeep?: number } = {},
  ) {
    this.settings = settingsSchema.parse({ discovery, history: options.history });
    this.reachable = !options.recorded;
    this.start();
    onTestFinished(() => this.store.close());
  }

  now() {
    return this.clock.now() + this.#suspended;
  }

  start() {
    const { store, settings } = this;
    const clock: Clock = {
      now: () => this.now(),
      elapsed: () => this.now(),
      after: (seconds, action) => this.clock.after(seconds, action),
    };
    this.inventory = new Inventory({
      settings: settings.discovery,
      clock,
      diagnostics: { report() {}, notice: ({ note }) => this.notices.push(note) },
      recorded: this.options.recorded,
      known: store.hosts.devices(),
      baselined: store.hosts.baselined(),
      onChange: () => (this.#hasChanges = true),
    });
    this.inventory.prober = this;
    const upkeep = () => {
      this.inventory.checkpoint();
      forgetRandom(this.inventory, this.now() - settings.history.keep_random);
      store.history.expire(this.now() - settings.history.keep);
    };
    this.#stopTimers = [repeat(clock, this.options.upkeep ?? 300, upkeep)];
    if (this.options.sweeps !== false)
      this.#stopTimers.push(repeat(clock, settings.discovery.interval, () => this.sweep()));
  }

  stop() {
    for (const stop of this.#stopTimers) stop();
    this.inventory.stop();
    this.save();
  }

  /** Time passes in which the process does not run. */
  suspend(seconds: number) {
    this.#suspended += seconds;
  }

  restart(after = 0) {
    this.stop();
    this.suspend(after);
    this.start();
  }

  /** A number stands for a device with that number's MAC and address. It is heard at once. */
  join(given: number | Station) {
    const station = { asked: 0, ...(typeof given === "number" ? { mac: mac(given), ips: [ip(given)] } : given) };
    this.stations.add(station);
    for (const address of station.ips) this.#answer(station, address);
    return station as Station & { asked: number };
  }

  leave(station: Station & { asked: number }) {
    this.stations.delete(station);
  }

  see(sighting: Partial<Sighting>) {
    this.inventory.observe({ time: this.now(), segment: "lan", method: "arp", ...sighting });
  }

  sweep() {
    if (!this.reachable) return;
    for (const station of this.stations) for (const address of station.ips) this.#request(station, address);
  }

  async pass(interval: Interval) {
    const end = this.clock.now() + (parseInterval(interval) as number);
    for (let isLast = false; ; this.clock.advanceTo(Math.min(this.clock.next, end))) {
      // What a timer has resolved runs before the next timer.
      if (this.#hasWork) await new Promise(setImmediate);
      this.#hasWork = false;
      if (this.#hasChanges) this.save();
      if (isLast) return;
      isLast = this.clock.next > end;
    }
  }

  save() {
    const changes = this.inventory.takeChanges();
    this.#hasChanges = false;
    for (const event of changes.events) this.events.push(event);
    this.store.transaction(() => {
      storeChanges(this.store, changes);
      this.store.hosts.acknowledge(Number.MAX_SAFE_INTEGER);
    });
  }

  /** The events since the last call, each as its name, the host's address and what was before. `ip_added` is left out. */
  told() {
    this.save();
    return this.events
      .splice(0)
      .filter(({ name }) => name !== "ip_added")
      .map(({ name, payload: { host, ip, previous } }) => [name, ip ?? host?.ip, previous].filter(Boolean).join(" "));
  }

  /** Lets the newcomers be announced, and drops the events so far. */
  async settle() {
    await this.pass(2);
    this.told();
  }

  host(query: string) {
    const [device] = findDevices(this.inventory, query);
    return device && this.inventory.journal.host(device);
  }

  perform<Result>(operation: Operation<never, Result>, input: object = {}) {
    this.save();
    return runOperation(operation, this, input) as Promise<Result>;
  }

  canProbe({ ip, segment }: Place) {
    return this.reachable && !ip.includes(":") && !/^(imported|old)$/.test(segment);
  }

  /** With discovery's passes and waits. */
  async probe(places: Place[], patiently: boolean) {
    const { inventory } = this;
    for (const place of places) this.probes.push({ ...place, time: this.now(), patiently });
    for (let pass = 0; pass < (patiently ? 4 : 1) && inventory === this.inventory; pass++) {
      for (const station of this.reachable ? this.stations : [])
        for (const { ip, segment } of places)
          if (station.ips.includes(ip) && segment === (station.segment ?? "lan")) this.#request(station, ip);
      await this.#wait(pass === 3 ? 1.5 : 0.3);
    }
  }

  search() {}

  async findName({ ip }: Place): Promise<FoundName | undefined> {
    await this.#wait(this.dnsDelay);
    const text = this.dns.get(ip);
    return text === undefined ? undefined : { text, source: "dns" };
  }

  async checkServices(_place: Place) {}

  #wait(seconds: number) {
    this.clock.after(seconds, () => (this.#hasWork = true));
    const waiting = sleep(this.clock, seconds);
    this.#hasWork = true;
    return waiting;
  }

  #request(station: Station & { asked: number }, address: string) {
    if (++station.asked % (station.every ?? 1) !== 0) return;
    if (station.late) this.clock.after(station.late, () => this.#answer(station, address));
    else this.#answer(station, address);
  }

  #answer({ mac, segment = "lan" }: Station, ip: string) {
    this.inventory.observe({ time: this.now(), segment, method: mac ? "arp" : "icmp", mac, ip });
  }
}
