// What `run` is on a machine that has joined a cluster: it supervises the node, and does what the controller asks.
import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Reach } from "../../discovery/topology.ts";
import type { Console } from "../../engine/outlet.ts";
import { openSite, type Site } from "../../engine/site.ts";
import { causeOf, Failure } from "../../errors.ts";
import { listFolder } from "../../logging/archive-names.ts";
import { type Clock, repeat } from "../../protocol/clock.ts";
import { type Bundle, checkRole, hashOf, unpack } from "../bundle.ts";
import type { Ticket } from "../credentials.ts";
import type { NodeProcess } from "../manager/controller.ts";
import { respond } from "../requests.ts";
import { type Frame, TOPICS, VERSION } from "../wire/frames.ts";
import { type Assignment, deployedRoot, nodeOptions, recallAssignment, rememberAssignment } from "./assignment.ts";
import type { NodeHealth, StartOrder } from "./child.ts";
import { Link } from "./link.ts";
import { type Notification, Supervisor } from "./supervisor.ts";

const MAX_UNCONFIRMED = 100;

export type AgentStatus = NodeHealth &
  NodeProcess & { healthy: boolean; node: string; role: string; manager: string; standby: boolean };

export class Agent {
  readonly #supervisor: Supervisor;
  readonly #link: Link;
  readonly #unconfirmed = new Map<string, Notification>();
  #assignment: Assignment;
  #welcomed = false;
  #toldOfSilence = false;
  /** Orders that change the node are carried out one at a time. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly site: Site,
    private readonly ticket: Ticket,
    private readonly reach: Reach,
    private readonly clock: Clock,
    private readonly console: Console,
  ) {
    this.#assignment = recallAssignment(site.home);
    this.#supervisor = new Supervisor(clock, console, (notification) => this.#notify(notification));
    this.#link = new Link(ticket, site.settings.cluster, [TOPICS.agent(ticket.name)], clock, {
      report: () => ({
        part: "agent",
        api: VERSION,
        standby: this.#assignment.standby,
        deployed: this.#assignment.deployed?.hash,
      }),
      isStranger: () => !this.#welcomed,
      frame: (_, frame, isNewRun) => this.#take(frame, isNewRun),
      fault: (message) => console.say("warning", message),
    });
  }

  async status(): Promise<AgentStatus> {
    const { name: node, role, address: manager } = this.ticket;
    const { standby } = this.#assignment;
    const health = (await this.#supervisor
      .ask("health", {})
      .catch((error) => ({ problems: standby ? [] : [causeOf(error)] }))) as NodeHealth;
    const problems = [this.#silence ?? [], health.problems].flat();
    return {
      ...health,
      healthy: problems.length === 0,
      problems,
      node,
      role,
      manager,
      standby,
      ...this.#handlers.get_nodes(),
    };
  }

  async start(): Promise<void> {
    repeat(this.clock, this.site.settings.cluster.node_timeout, () => {
      const silence = this.#silence;
      if (silence && !this.#toldOfSilence)
        this.console.say("warning", `${silence}; what is found meanwhile is spooled`);
      this.#toldOfSilence = silence !== undefined;
    });
    const order = this.#order(this.#assignment);
    if (this.#assignment.standby) this.console.say("info", "the node is on standby, until a deploy or a restart");
    else await this.#inTurn(() => this.#supervisor.start(order)).catch(() => {});
  }

  async stop(): Promise<void> {
    await this.#supervisor.close();
    this.#link.close();
  }

  readonly #handlers = {
    welcome: (): void => {
      if (!this.#welcomed)
        this.console.say("info", `joined ${this.ticket.address} as the ${this.ticket.role} ${this.ticket.name}`, {
          event: "joined",
        });
      this.#welcomed = true;
    },
    get_nodes: (): NodeProcess => ({
      pid: this.#supervisor.pid,
      restarts: this.#supervisor.restarts,
      deployed: this.#assignment.deployed?.hash,
    }),
    dispatch: ({ op, args }: { op: string; args: unknown }, id: string) => {
      if (op !== "print") throw new Failure(`${op} cannot be dispatched`);
      return this.#supervisor.ask(op, args, id);
    },
    standby: () =>
      this.#inTurn(async () => {
        this.#assign({ ...this.#assignment, standby: true });
        await this.#supervisor.stop();
        this.#notify({ state: "stopped", message: "the node is on standby" });
        return "on standby";
      }),
    restart: (_: unknown, id: string) =>
      this.#inTurn(async () => {
        this.#assign({ ...this.#assignment, standby: false });
        await this.#supervisor.start(this.#order(this.#assignment), id);
        return "restarted";
      }),
    deploy: ({ bundle, force }: { bundle: Bundle; force: boolean }, id: string) =>
      this.#inTurn(() => this.#deploy(bundle, force, id)),
  };

  get #silence(): string | undefined {
    return this.#link.isSilent
      ? `the manager at ${this.ticket.address} does not answer: it is stopped or cut off, or this node is revoked`
      : undefined;
  }

  #order(assignment: Assignment): StartOrder {
    return { reach: this.reach, options: nodeOptions(this.site, this.ticket, assignment) };
  }

  async #deploy(bundle: Bundle, force: boolean, id: string): Promise<string> {
    const before = this.#assignment;
    const hash = hashOf(bundle);
    if (!force && !before.standby && before.deployed?.hash === hash) return "unchanged";
    const root = deployedRoot(this.site.home);
    const next = {
      standby: false,
      deployed: { folder: `${hash}-${randomUUID().slice(0, 4)}`, hash, settings: bundle.settings },
    };
    let isSwapped = false;
    try {
      unpack(bundle, join(root, next.deployed.folder), this.site.settings.packages.native);
      await checkRole(await openSite(this.#order(next).options));
      isSwapped = true;
      await this.#supervisor.start(this.#order(next), id);
      this.#assign(next);
      return "deployed";
    } catch (error) {
      if (isSwapped)
        await (before.standby ? this.#supervisor.stop() : this.#supervisor.start(this.#order(before)).catch(() => {}));
      throw new Failure(`${causeOf(error)}; the old policy goes on`);
    } finally {
      for (const folder of listFolder(root))
        if (folder !== this.#assignment.deployed?.folder) rmSync(join(root, folder), { recursive: true, force: true });
    }
  }

  #assign(assignment: Assignment): void {
    rememberAssignment(this.site.home, assignment);
    this.#assignment = assignment;
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  #notify(notification: Notification): void {
    const { state, message, output } = notification;
    this.console.say(state === "crashed" || state === "error" ? "error" : "info", message, { event: state, output });
    if (this.#unconfirmed.size < MAX_UNCONFIRMED) this.#unconfirmed.set(randomUUID(), notification);
  }

  #take(frame: Frame, isNewRun: boolean): void {
    if (isNewRun) this.#welcomed = false;
    if (frame.kind === "pulse")
      for (const [id, notification] of this.#unconfirmed) this.#link.send({ kind: "notify", id, ...notification });
    else if (frame.kind === "response") this.#unconfirmed.delete(frame.id);
    else if (frame.kind === "request")
      void respond(this.#handlers, frame).then((response) => this.#link.send({ kind: "response", ...response }));
  }
}
