// Which nodes are up, and what their clocks say.
import type { Settings } from "../../config/schema.ts";
import type { Monitor } from "../../engine/monitor.ts";
import type { NodeStatus } from "../../protocol/nodes.ts";
import { formatInterval } from "../../values/interval.ts";
import type { Invitation } from "../credentials.ts";
import type { AgentReport, NodeReport, Of } from "../wire/frames.ts";

/** A clock this far off is reported. A smaller offset may be the network's delay, and is not corrected. */
const SKEW = { reported: 5, corrected: 1 };
/** A heartbeat that took longer to come back says little of the clock. */
const MAX_ROUND_TRIP = 2;

export interface Member {
  name: string;
  role: Invitation["role"];
  state: NodeStatus["state"];
  session?: string;
  report?: NodeReport;
  agent?: AgentReport & { silence: number };
  /** Heartbeats that it has missed. Time in which the manager stood still does not count. */
  silence: number;
  lastHeard?: number;
  /** How far its clock is ahead. Absent until measured; its batches wait for that. */
  offset?: number;
  /** Whether that has been reported. */
  isSkewed?: boolean;
}

export class Members {
  readonly all = new Map<string, Member>();

  constructor(
    private readonly monitor: Monitor,
    private readonly settings: Pick<Settings["cluster"], "heartbeat" | "node_timeout">,
    /** Called when a member's state or report has changed. */
    private readonly onChange: (member: Member) => void,
  ) {}

  get({ name, role }: Invitation): Member {
    const member = this.all.get(name) ?? {
      name,
      role,
      state: this.monitor.store.fact<Member["state"]>(`node ${name}`) ?? "invited",
      silence: 0,
    };
    // It may have been invited anew, in another role.
    member.role = role;
    this.all.set(name, member);
    return member;
  }

  hear(member: Member, { session, time, echo, report }: Of<"hello" | "heartbeat">): void {
    const { clock, diagnostics } = this.monitor;
    if (report.part === "agent") {
      member.agent = { ...report, silence: 0 };
      if (report.standby) member.silence = 0;
      if (report.standby) this.#enter(member, "standby");
      return;
    }
    if (member.agent?.standby) return;
    this.#measure(member, time, echo);
    const isNews = JSON.stringify({ ...report, spooled: 0 }) !== JSON.stringify({ ...member.report, spooled: 0 });
    if (member.state === "up" && member.session !== session) {
      if (member.session) this.#raise("node_down", member);
      this.#raise("node_up", member);
    }
    if (member.state === "down")
      diagnostics.notice({ note: "Monitor::Node_Back", msg: `the ${member.role} ${member.name} is back` });
    Object.assign(member, { session, report, silence: 0, lastHeard: clock.now() });
    this.#enter(member, "up");
    if (isNews) this.onChange(member);
  }

  /** To be called at each heartbeat. */
  tick(invited: Map<string, Invitation>): void {
    const { heartbeat, node_timeout } = this.settings;
    for (const each of invited.values()) this.get(each);
    for (const member of this.all.values()) {
      const { name, role, agent } = member;
      if (agent && ++agent.silence * heartbeat > node_timeout) member.agent = undefined;
      // One that was woken and does not come up is lost too.
      const isExpected = member.state === "up" || (member.state === "standby" && member.agent?.standby === false);
      if (!invited.has(name)) {
        this.#enter(member, "invited");
        this.all.delete(name);
      } else if (isExpected && ++member.silence * heartbeat > node_timeout) {
        this.#enter(member, "down");
        const sub =
          role === "sensor"
            ? "Its hosts are unknown, not down. What it sees meanwhile arrives when it is back."
            : "Rows wait on their nodes until it is back.";
        this.monitor.diagnostics.notice({
          note: "Monitor::Node_Lost",
          msg: `the ${role} ${name} has not been heard for ${formatInterval(node_timeout)}`,
          sub,
        });
      }
    }
  }

  #measure(member: Member, time: number, echo: number): void {
    const { clock, diagnostics } = this.monitor;
    const roundTrip = clock.now() - echo;
    if (roundTrip < 0 || roundTrip > MAX_ROUND_TRIP) return;
    const offset = time - echo - roundTrip / 2;
    if (Math.abs(offset) < SKEW.reported - MAX_ROUND_TRIP) member.isSkewed = false;
    if (Math.abs(offset) > SKEW.reported && !member.isSkewed) {
      member.isSkewed = true;
      const msg = `the clock of ${member.name} is ${formatInterval(Math.abs(offset))} ${offset > 0 ? "ahead" : "behind"}`;
      diagnostics.notice({
        note: "Monitor::Clock_Wrong",
        msg,
        sub: "The times of its sightings are corrected; those in its scripts' logs are not.",
        identifier: member.name,
      });
    }
    member.offset = Math.abs(offset) < SKEW.corrected ? 0 : offset;
  }

  #enter(member: Member, state: Member["state"]): void {
    if (member.state === state) return;
    if (state === "up" || member.state === "up") this.#raise(state === "up" ? "node_up" : "node_down", member);
    member.state = state;
    this.onChange(member);
    this.monitor.ledger.save(() => this.monitor.store.setFact(`node ${member.name}`, state));
  }

  #raise(name: "node_up" | "node_down", { name: node, role }: Member): void {
    this.monitor.inventory.relay({ name, payload: { node, role } }, this.monitor.clock.now());
  }
}
