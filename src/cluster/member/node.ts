// A sensor or a logger: its scripts, its spools and its link to the manager.
import type { Discovery } from "../../discovery/discovery.ts";
import type { System } from "../../discovery/system.ts";
import type { Reach } from "../../discovery/topology.ts";
import { type Console, createDiagnostics, showAndLog } from "../../engine/outlet.ts";
import { Policy } from "../../engine/policy.ts";
import { engineServices } from "../../engine/services.ts";
import type { Site } from "../../engine/site.ts";
import { causeOf } from "../../errors.ts";
import { Inventory } from "../../inventory/inventory.ts";
import { type Clock, repeat } from "../../protocol/clock.ts";
import type { Diagnostics } from "../../protocol/report.ts";
import type { Effect } from "../../protocol/sandbox.ts";
import { watchDisk } from "../../store/disk.ts";
import { lockState } from "../../store/lock.ts";
import { Store } from "../../store/store.ts";
import { plural } from "../../values/text.ts";
import type { Ticket } from "../credentials.ts";
import { LogShipper } from "../log-batches.ts";
import { LogRoute } from "../log-route.ts";
import { respond } from "../requests.ts";
import { Spool, type SpoolOptions } from "../spool.ts";
import { type Frame, MANAGER, type Of, TOPICS } from "../wire/frames.ts";
import { PORTS, portOf } from "../wire/sockets.ts";
import { Link } from "./link.ts";
import { Logger } from "./logger.ts";
import { Sensor } from "./sensor.ts";

const MAX_BACKLOG = 10_000;

export class Node {
  readonly policy: Policy;
  /** It stays empty: the one inventory is the manager's. */
  readonly inventory: Inventory;
  readonly discovery: Discovery | undefined;
  readonly #diagnostics: Diagnostics;
  readonly #store: Store;
  readonly #link: Link;
  readonly #spool: Spool;
  readonly #logSpool: Spool;
  readonly #route: LogRoute;
  readonly #sensor: Sensor | undefined;
  readonly #logger: Logger | undefined;
  /** The number of the last event of each topic. */
  readonly #counts = new Map<string, number>();
  /** It must be held on to: a lock that is collected as garbage is given up. */
  readonly #unlock: () => void;
  #listening: Promise<void> | undefined;
  #listenFailure: string | undefined;

  constructor(
    readonly site: Site,
    private readonly ticket: Ticket,
    reach: Reach,
    system: System,
    private readonly clock: Clock,
    console: Console,
  ) {
    const { state } = site.home;
    const { cluster, discovery } = site.settings;
    const diagnostics = createDiagnostics(console, () => this.policy);
    const spool = (name: string, own: Pick<SpoolOptions, "send" | "onStall" | "preface">): Spool =>
      new Spool({ name, state, limit: cluster.spool, maxFrame: cluster.max_frame, clock, diagnostics, ...own });
    // The node before this one may still be stopping.
    this.#unlock = lockState(state, 4000);
    this.#diagnostics = diagnostics;
    this.#store = Store.forWriting(state);
    this.#route = new LogRoute(ticket, cluster);
    this.#logSpool = spool("logs", {
      send: (batch) => this.#route.send(batch),
      onStall: (count) => this.#route.stalled(count),
    });
    this.#spool = spool("sightings", {
      send: (batch) => this.#link.send(batch),
      preface: () => (this.#sensor ? [{ is: "sweeping", scopes: this.#sensor.scopes }] : []),
    });
    if (ticket.role === "sensor") this.#sensor = new Sensor(site, reach, system, this.#spool, clock, diagnostics);
    else this.#logger = new Logger(site, this.#store, clock, diagnostics);
    this.discovery = this.#sensor?.discovery;
    this.inventory = new Inventory({ settings: discovery, clock, diagnostics, recorded: true });
    const logs = this.#logger?.logs ?? new LogShipper(this.#logSpool);
    this.policy = new Policy({
      clock,
      diagnostics,
      services: engineServices(() => this),
      take: (results) => {
        showAndLog(results, console, logs);
        for (const effect of results.effects) this.#apply(effect);
      },
    });
    const topics = [TOPICS.node(ticket.name), TOPICS.events(ticket.role), TOPICS.events(`node.${ticket.name}`)];
    this.#link = new Link(ticket, cluster, topics, clock, {
      report: () => ({
        part: "node",
        targets: [],
        exclude: [],
        lost: [],
        ...this.#sensor?.report(),
        spooled: this.#spool.size + this.#logSpool.size,
      }),
      frame: (topic, frame, isNewRun) => this.#take(topic, frame, isNewRun),
      fault: (message) => console.say("warning", message),
    });
  }

  async start(): Promise<void> {
    const { site } = this;
    await this.policy.start({
      site,
      entries: site.entries,
      live: true,
      recall: () => ({ state: this.#store.scriptState.all() }),
    });
    await this.#sensor?.start();
    repeat(this.clock, 30, watchDisk(site.home, this.#diagnostics));
  }

  /** What is not acknowledged yet stays in the spools, for the next start. */
  async stop(): Promise<void> {
    this.discovery?.stop();
    await this.policy.stop();
    for (const part of [this.#spool, this.#logSpool, this.#link, this.#route]) part.close();
    await this.#logger?.close();
    this.#store.close();
    this.#unlock();
  }

  #apply(effect: Effect): void {
    if (effect.kind === "subscribe") this.#link.subscribe(TOPICS.events(effect.topic));
    else if (effect.kind === "publish")
      this.#spool.add({
        is: "published",
        time: this.clock.now(),
        topic: effect.topic,
        name: effect.name,
        payload: effect.payload,
      });
    else if (effect.kind === "state") this.#store.scriptState.put(effect.entry);
  }

  #take(topic: string, frame: Frame, isNewRun: boolean): void {
    if (frame.kind === "pulse") this.#follow(frame, isNewRun);
    else if (frame.kind === "ack")
      for (const spool of frame.from === MANAGER ? [this.#spool, this.#logSpool] : [this.#logSpool])
        spool.acknowledge(frame);
    else if (frame.kind === "request")
      void respond(this.#sensor?.handlers ?? {}, frame).then((response) =>
        this.#link.send({ kind: "response", ...response }),
      );
    else if (frame.kind === "event") this.#deliver(topic, frame);
  }

  #follow({ loggers }: Of<"pulse">, isNewRun: boolean): void {
    const { ticket } = this;
    if (isNewRun) this.#counts.clear();
    if (isNewRun) this.#spool.resend();
    // The manager may listen on all its addresses; the token has the one to use.
    const reachable = loggers.map((each) =>
      each.name === MANAGER ? { ...each, address: portOf(ticket.address, PORTS.logs) } : each,
    );
    if (!this.#logger) return void ((this.#route.choose(reachable) || isNewRun) && this.#logSpool.resend());
    const admits = loggers.find(({ name }) => name === ticket.name)?.admits;
    this.#logger.admits = admits ?? {};
    if (!admits || this.#listening) return;
    this.#listening = this.#logger
      .listen(ticket, (node, cursor) => this.#link.send({ kind: "ack", ...cursor }, TOPICS.node(node)))
      .catch((error) => {
        const msg = causeOf(error);
        if (msg !== this.#listenFailure) this.#diagnostics.notice({ note: "Monitor::Log_Failed", msg });
        // The next pulse tries again.
        [this.#listening, this.#listenFailure] = [undefined, msg];
      });
  }

  #deliver(topic: string, { from, name, payload, n }: Of<"event">): void {
    // An event that the scripts have no room for shows as a gap before the next.
    if (this.policy.backlog > MAX_BACKLOG) return;
    const missed = n === undefined ? 0 : n - 1 - (this.#counts.get(topic) ?? n - 1);
    if (n !== undefined) this.#counts.set(topic, n);
    if (missed > 0)
      this.#diagnostics.report({
        level: "warning",
        message: `${plural(missed, "event")} of the topic ${topic} did not arrive`,
      });
    if (from !== this.ticket.name) this.policy.post(name, { ...payload, from });
  }
}
