// The monitor: it wires discovery, inventory, store, scripts, logs and delivery, starts them and stops them.

import { join } from "node:path";
import type { Controller } from "../cluster/manager/controller.ts";
import { createChannels } from "../delivery/channels/index.ts";
import { Delivery } from "../delivery/delivery.ts";
import { Discovery } from "../discovery/discovery.ts";
import { SweepSchedule } from "../discovery/schedule.ts";
import type { System } from "../discovery/system.ts";
import type { Reach } from "../discovery/topology.ts";
import { Failure } from "../errors.ts";
import { forgetRandom } from "../inventory/edits.ts";
import { Inventory } from "../inventory/inventory.ts";
import { Archive } from "../logging/archive.ts";
import { Logs } from "../logging/logs.ts";
import { startSources } from "../packages/sources.ts";
import { type Clock, repeat, waitAtMost } from "../protocol/clock.ts";
import type { NodeStatus } from "../protocol/nodes.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Effect } from "../protocol/sandbox.ts";
import { watchDisk } from "../store/disk.ts";
import { lockState } from "../store/lock.ts";
import { Reserve } from "../store/reserve.ts";
import { Store } from "../store/store.ts";
import { plural } from "../values/text.ts";
import { createCommentary } from "./commentary.ts";
import { Ledger } from "./ledger.ts";
import { type Console, createDiagnostics, showAndLog } from "./outlet.ts";
import type { Plan } from "./plan.ts";
import { Policy } from "./policy.ts";
import { Recorder } from "./recorder.ts";
import { Reloader } from "./reloader.ts";
import { engineServices } from "./services.ts";
import type { Site } from "./site.ts";

/** How often last sightings are stored and old records deleted. */
const UPKEEP_SECONDS = 300;
const DISK_SECONDS = 30;
/** How long discovery waits for tables, `--once` for `schedule` timers, and it and a stop for mail. */
const PATIENCE = { tables: 2, timers: 10, onceMail: 30, stopMail: 3 };

export interface MonitorOptions {
  site: Site;
  /** What the command line has named. */
  reach: Reach;
  system: System;
  clock: Clock;
  console: Console;
}

/** What a cluster's manager adds. Its code is loaded only there. */
export interface ClusterPart {
  readonly controller: Controller;
  /** Takes the rows, if this node is no logger. */
  readonly logs: Pick<Logs, "declare" | "write"> | undefined;
  start(): Promise<void>;
  take(effects: Effect[]): void;
  nodes(): NodeStatus[];
  stopTaking(): void;
  close(): void;
}

export class Monitor {
  /** To be set before `start`. */
  cluster: ClusterPart | undefined;
  site: Site;
  readonly started: number;
  readonly clock: Clock;
  readonly ledger: Ledger = new Ledger(this);
  readonly diagnostics: Diagnostics;
  readonly store: Store;
  readonly recorder: Recorder;
  readonly policy: Policy;
  readonly inventory: Inventory;
  readonly discovery: Discovery;
  readonly schedule: SweepSchedule;
  readonly logs: Logs;
  readonly delivery: Delivery;
  readonly reloader: Reloader;
  readonly #archive: Archive;
  readonly #unlock: () => void;
  #timers: (() => void)[] = [];
  #stopping: Promise<void> | undefined;

  /** It throws if another monitor has the home, or if the state cannot be used. */
  constructor(private readonly options: MonitorOptions) {
    const { site, system, clock, console } = options;
    const { home, settings } = site;
    const diagnostics = createDiagnostics(console, () => this.policy);
    this.site = site;
    this.started = clock.now();
    this.reloader = new Reloader(this);
    this.diagnostics = diagnostics;
    this.clock = clock;
    this.ledger.listeners.add(createCommentary(console));
    this.#unlock = lockState(home.state);
    const store = Store.forWriting(home.state);
    this.store = store;
    this.policy = new Policy({
      clock,
      diagnostics,
      services: engineServices(() => this),
      // Rows are written first: a crash between the two steps repeats a row, and loses nothing.
      take: (results, seq) => {
        showAndLog(results, console, this.cluster?.logs ?? this.logs);
        this.cluster?.take(results.effects);
        this.ledger.settle(results.effects, seq);
      },
    });
    this.recorder = new Recorder(store, new Reserve(home.state), clock, diagnostics, () => this.ledger.feed());
    this.#archive = new Archive(home.logs, settings.logs, clock, diagnostics);
    this.logs = new Logs(this.#archive, settings.logs, clock, diagnostics);
    this.logs.writers = site.extensions.writers;
    this.delivery = new Delivery({
      store,
      settings,
      channels: createChannels(settings, home, site.extensions.channels),
      clock,
      diagnostics,
      onSent: ({ subject }, { description }) =>
        console.say("info", `mail      ${subject} -> ${description}`, { event: "sent", subject }),
    });
    const known = store.hosts.devices();
    const inventory = new Inventory({
      settings: settings.discovery,
      clock,
      diagnostics,
      known,
      baselined: store.hosts.baselined(),
      onChange: () => this.ledger.saveSoon(),
    });
    this.inventory = inventory;
    this.discovery = new Discovery({
      system,
      reach: site.reach(options.reach),
      settings: settings.discovery,
      clock,
      diagnostics,
      findings: {
        sighting: (sighting) => inventory.observe(sighting),
        event: (event, time) => inventory.relay(event, time),
      },
      onSegment: (segment, watched) => inventory.presence.setSegment(segment, watched),
    });
    inventory.prober = this.discovery;
    this.schedule = new SweepSchedule(this.discovery, inventory, diagnostics);
    this.#recallExclusions();
  }

  /** Loads the scripts and starts listening. If it throws, `stop` must still be called. */
  async start(): Promise<void> {
    if (this.#stopping) return;
    this.#archive.start();
    // Large tables do not hold up discovery: its events wait in the store until `init` is over.
    await new Promise<void>((resolve, reject) => {
      this.policy.start(this.#plan(this.site), () => this.clock.after(PATIENCE.tables, resolve)).then(resolve, reject);
    });
    if (this.#stopping) return;
    await this.discovery.refresh();
    if (this.#stopping) return;
    this.inventory.sweepStarted(this.discovery.scopes());
    startSources(this.site.extensions.sources, this.discovery, this.diagnostics);
    this.#upkeep();
    const checkDisk = watchDisk(this.site.home, this.diagnostics);
    checkDisk();
    this.#timers = [
      repeat(this.clock, UPKEEP_SECONDS, () => this.#upkeep()),
      repeat(this.clock, DISK_SECONDS, checkDisk),
    ];
    this.delivery.wake();
    await this.cluster?.start();
  }

  /** Sweeps once, and waits for the scripts and the mail. */
  async runOnce(): Promise<void> {
    await this.schedule.run(true);
    await this.inventory.settled();
    this.#endDiscovery();
    await this.policy.settled(this.clock.elapsed() + PATIENCE.timers);
    await this.stop(PATIENCE.onceMail);
  }

  /** Swaps in a site's scripts and settings. If the scripts do not load, it throws and nothing has changed. */
  async reload(site: Site): Promise<void> {
    const { settings, home } = site;
    await this.policy.reload(this.#plan(site), () => {
      this.site = site;
      this.ledger.metrics.clear();
      this.logs.settings = this.#archive.settings = settings.logs;
      this.inventory.configure(settings.discovery);
      this.discovery.configure(site.reach(this.options.reach), settings.discovery);
      this.#recallExclusions();
      this.delivery.configure(settings, createChannels(settings, home, site.extensions.channels));
    });
  }

  /** Stores what the inventory has changed. */
  save(): void {
    this.ledger.save();
  }

  stop(mailSeconds = PATIENCE.stopMail): Promise<void> {
    this.#stopping ??= this.#stop(mailSeconds);
    return this.#stopping;
  }

  async #stop(mailSeconds: number): Promise<void> {
    const { clock } = this;
    for (const cancel of this.#timers) cancel();
    this.#endDiscovery();
    // What the scripts do not get to stays pending, for the next start.
    if (this.policy.hasStarted)
      await waitAtMost(
        clock,
        5,
        this.policy.until(() => this.policy.backlog === 0),
      );
    await this.policy.stop();
    this.cluster?.close();
    const lost = this.logs.close();
    const stored = this.recorder.close();
    await Promise.all([this.delivery.finish(this.policy.hasStarted ? mailSeconds : 0), this.#archive.stop()]);
    const { outbox } = this.store;
    const unsent =
      outbox.queued().length + outbox.waitingLanes().filter(({ lane }) => JSON.parse(lane).kind !== "alarm").length;
    if (unsent > 0)
      this.options.console.say(
        "warning",
        `${plural(unsent, "message stays", "messages stay")} queued for the next start`,
      );
    this.store.close();
    this.#unlock();
    if (lost > 0)
      throw new Failure(`${plural(lost, "row")} could not be logged in ${join(this.site.home.logs, "current")}`);
    if (!stored) throw new Failure(this.recorder.trouble);
  }

  #endDiscovery(): void {
    if (this.discovery.signal.aborted) return;
    this.discovery.stop();
    this.inventory.stop();
    this.cluster?.stopTaking();
    this.save();
  }

  #plan(site: Site): Plan {
    const recall = (): ReturnType<NonNullable<Plan["recall"]>> => ({
      suppressions: this.store.notices.suppressions(this.clock.now()),
      state: this.store.scriptState.all(),
    });
    return { site, entries: site.entries, live: true, recall };
  }

  /** An excluded MAC must not be asked at its known address, even before it has been heard again. */
  #recallExclusions(): void {
    for (const { macs, addresses } of this.inventory.registry.byId.values()) {
      for (const mac of macs) for (const { ip } of addresses) this.discovery.exclusions.learn(ip, mac);
    }
  }

  #upkeep(): void {
    const now = this.clock.now();
    this.recorder.reserve.fill();
    this.inventory.checkpoint();
    forgetRandom(this.inventory, now - this.site.settings.history.keep_random);
    this.recorder.commit(() => {
      this.store.history.expire(now - this.site.settings.history.keep);
      this.store.notices.expire(now);
      this.store.outbox.expire(now);
    });
  }
}
