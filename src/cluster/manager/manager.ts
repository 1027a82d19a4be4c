// What a monitor with `cluster.listen` does besides: it takes the nodes' frames to where they belong.
import { randomUUID } from "node:crypto";
import type { Settings } from "../../config/schema.ts";
import type { ClusterPart, Monitor } from "../../engine/monitor.ts";
import { causeOf } from "../../errors.ts";
import { repeat } from "../../protocol/clock.ts";
import { ENGINE_EVENTS } from "../../protocol/event-names.ts";
import type { EngineEvent } from "../../protocol/events.ts";
import type { NodeStatus } from "../../protocol/nodes.ts";
import type { Effect } from "../../protocol/sandbox.ts";
import { digest, type Invitation, proofFor, Roster } from "../credentials.ts";
import { Cursors } from "../cursors.ts";
import { LogIntake, LogShipper } from "../log-batches.ts";
import { LogRoute } from "../log-route.ts";
import { reportRefusals } from "../refusals.ts";
import { Requests } from "../requests.ts";
import { Spool } from "../spool.ts";
import { type Frame, type LoggerInfo, MANAGER, TOPICS } from "../wire/frames.ts";
import { PORTS, portOf } from "../wire/sockets.ts";
import { Controller } from "./controller.ts";
import { Hub } from "./hub.ts";
import { Intake, segmentAt } from "./intake.ts";
import { type Member, Members } from "./members.ts";
import { RemoteProber } from "./prober.ts";

/** A patient probe without raw sockets takes some ten seconds. */
const PROBE_SECONDS = 30;
const MAX_TOPICS = 10_000;

export class Manager implements ClusterPart {
  readonly controller: Controller;
  /** Present if the manager is no logger. */
  readonly logs: LogShipper | undefined;
  readonly #hub: Hub;
  readonly #members: Members;
  readonly #intake: Intake;
  readonly #probes: Requests;
  readonly #refuse: (what: string) => void;
  readonly #self: Invitation & { secretKey: string };
  readonly #shipping: { spool: Spool; route: LogRoute } | undefined;
  readonly #session = randomUUID();
  readonly #subscribed = new Set([MANAGER, `node.${MANAGER}`].map(TOPICS.events));
  /** How many events each topic has carried, by which subscribers notice a loss. */
  readonly #counts = new Map<string, number>();
  /** As they were at the start: a reload does not change them. */
  readonly #settings: Settings["cluster"];
  #isStopped = false;
  #stopPulse = (): void => {};

  constructor(
    private readonly monitor: Monitor,
    private readonly address: string,
  ) {
    const { clock, diagnostics, store, site } = monitor;
    const { cluster } = site.settings;
    const roster = new Roster(site.home.state);
    const refuse = reportRefusals(clock, diagnostics);
    const logIntake = new LogIntake(monitor.logs, new Cursors("logs", store, diagnostics), refuse);
    this.#refuse = refuse;
    this.#settings = cluster;
    this.#self = { ...roster.keys, name: MANAGER, role: "logger", password: digest(roster.keys.secretKey) };
    this.#hub = new Hub(address, roster, cluster, {
      refuse,
      frame: (topic, frame, sender) => this.#route(topic, frame, sender),
      logs: (frame) => {
        const cursor = frame.kind === "batch" && logIntake.take(frame);
        if (cursor) this.#hub.send(TOPICS.node(frame.from), { kind: "ack", ...cursor });
      },
    });
    this.#members = new Members(monitor, cluster, (member) => this.#followSegments(member));
    this.#probes = new Requests(clock, PROBE_SECONDS);
    this.#intake = new Intake(monitor, {
      refuse,
      acknowledge: (node, cursor) => this.#hub.send(TOPICS.node(node), { kind: "ack", ...cursor }),
      published: (node, { topic, name, payload, time }) =>
        this.#publish(node, TOPICS.events(topic), name, payload, time),
    });
    this.controller = new Controller(monitor, this.#members, this.#hub);
    monitor.inventory.prober = new RemoteProber(monitor, this.#members, this.#intake.cursors, (node, op, args) =>
      this.#probes.ask(node, (id) => this.#hub.send(TOPICS.node(node), { kind: "request", id, op, args })),
    );
    if (cluster.loggers.includes(MANAGER)) return;
    const route = new LogRoute(this.#self, cluster);
    const spool = new Spool({
      name: "logs",
      state: site.home.state,
      limit: cluster.spool,
      maxFrame: cluster.max_frame,
      clock,
      diagnostics,
      send: (batch) => route.send(batch),
      onStall: (count) => route.stalled(count),
    });
    this.#shipping = { spool, route };
    this.logs = new LogShipper(spool);
  }

  async start(): Promise<void> {
    await this.#hub.open();
    if (this.#isStopped) return;
    this.#stopPulse = repeat(this.monitor.clock, this.#settings.heartbeat, () => void this.#pulse());
    await this.#pulse();
  }

  take(effects: Effect[]): void {
    for (const effect of effects) {
      if (effect.kind === "subscribe") this.#subscribed.add(TOPICS.events(effect.topic));
      else if (effect.kind === "publish")
        this.#publish(MANAGER, TOPICS.events(effect.topic), effect.name, effect.payload, 0);
    }
  }

  nodes(): NodeStatus[] {
    const own = this.monitor.discovery.topology.targets.map(({ cidr, segment }) => ({ cidr, segment }));
    const others = [...this.#hub.invited.values()].map((invited) => {
      const { name, role, state, report, lastHeard, offset } = this.#members.get(invited);
      const networks = report?.targets.map(({ cidr, segment }) => ({ cidr, segment: segmentAt(name, segment) })) ?? [];
      return { name, role, state, networks, last_heard: lastHeard, clock_offset: offset, spooled: report?.spooled };
    });
    return [
      { name: MANAGER, role: "manager", state: "up", networks: own, spooled: this.#shipping?.spool.size },
      ...others,
    ];
  }

  /** The inventory has announced all that it held, so every batch that was taken can be marked as stored. */
  stopTaking(): void {
    this.#isStopped = true;
    this.#stopPulse();
    this.#hub.close();
    this.#intake.save();
  }

  close(): void {
    this.#shipping?.spool.close();
    this.#shipping?.route.close();
  }

  async #pulse(): Promise<void> {
    const hub = this.#hub;
    await hub.readRoster().catch((error) => this.#refuse(`all nodes: ${causeOf(error)}`));
    if (this.#isStopped) return;
    this.#members.tick(hub.invited);
    const loggers = this.#settings.loggers.flatMap((name) => this.#describeLogger(name));
    if (this.#shipping?.route.choose(loggers)) this.#shipping.spool.resend();
    hub.send(TOPICS.everyone, {
      kind: "pulse",
      session: this.#session,
      time: this.monitor.clock.now(),
      timeout: this.#settings.node_timeout,
      loggers,
    });
  }

  #describeLogger(name: string): LoggerInfo | [] {
    const { invited } = this.#hub;
    if (name === MANAGER)
      return { name, address: portOf(this.address, PORTS.logs), key: this.#self.publicKey, admits: {} };
    const { listen, publicKey = "" } = invited.get(name) ?? {};
    if (!listen) this.#refuse(`the entry ${name} of cluster.loggers: no logger of that name is invited`);
    const admits = [this.#self, ...invited.values()].map((each) => [
      each.name,
      { key: each.publicKey, proof: digest(proofFor(name, each.password)) },
    ]);
    return listen ? { name, address: listen, key: publicKey, admits: Object.fromEntries(admits) } : [];
  }

  #route(topic: string, frame: Frame, sender: Invitation): void {
    const member = this.#members.get(sender);
    // On a slow link, heartbeats wait behind the batches.
    if (frame.kind === "batch") member.silence = 0;
    if (frame.kind === "hello" || frame.kind === "heartbeat") {
      this.#members.hear(member, frame);
      if (frame.kind === "hello" && frame.report.part === "agent") this.controller.welcome(member.name, frame.report);
    } else if (frame.kind === "batch") this.#intake.take(member, frame);
    else if (frame.kind === "event" && /^lanwarden\.[\w.:-]{1,200}\.$/.test(topic))
      this.#publish(frame.from, topic, frame.name, frame.payload, this.monitor.clock.now());
    else if (frame.kind === "notify") this.controller.notified(frame);
    else if (frame.kind === "response")
      for (const requests of [this.#probes, this.controller.requests]) requests.answer(frame.from, frame);
    else if (frame.kind === "ack" && sender.role === "logger") {
      if (topic === TOPICS.node(MANAGER)) this.#shipping?.spool.acknowledge(frame);
      else if (topic.startsWith("control.node.")) this.#hub.send(topic, frame, frame.from);
    } else
      this.#refuse(
        `${/^[ae]/.test(frame.kind) ? "an" : "a"} ${frame.kind} from ${frame.from}, which a ${sender.role} may not send there`,
      );
  }

  #publish(from: string, topic: string, name: string, payload: Record<string, unknown>, time: number): void {
    if (ENGINE_EVENTS.includes(name)) return this.#refuse(`the event ${name} from ${from}: it is lanwarden's own`);
    const isOurs = [...this.#subscribed].some((prefix) => topic.startsWith(prefix));
    // Through the store, like the inventory's own events, so that it takes effect once.
    if (isOurs && from !== MANAGER)
      this.monitor.inventory.relay({ name, payload: { ...payload, from } } as unknown as EngineEvent, time);
    if (topic === TOPICS.events(MANAGER)) return;
    const n =
      this.#counts.has(topic) || this.#counts.size < MAX_TOPICS ? (this.#counts.get(topic) ?? 0) + 1 : undefined;
    if (n) this.#counts.set(topic, n);
    this.#hub.send(topic, { kind: "event", name, payload, n }, from);
  }

  /** The hosts of a sensor that is not up, and of a link that it has lost, are unknown. */
  #followSegments({ name, state, report }: Member): void {
    const { registry, presence } = this.monitor.inventory;
    const lost = report?.lost.map((segment) => segmentAt(name, segment)) ?? [];
    if (state !== "up") this.#probes.abandon(name, "it is not up");
    const hasNothingToDo = state === "up" && lost.length === 0 && presence.lost.size === 0;
    const segments = new Set(
      hasNothingToDo ? [] : [...presence.lost, ...[...registry.byId.values()].map(({ segment }) => segment)],
    );
    for (const segment of segments)
      if (segment.startsWith(segmentAt(name, "")))
        presence.setSegment(segment, state === "up" && !lost.includes(segment));
  }
}
