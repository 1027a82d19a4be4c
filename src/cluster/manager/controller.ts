// The manager's side of management: it asks the agents, and gathers what each answers.
import type { Monitor } from "../../engine/monitor.ts";
import { Site } from "../../engine/site.ts";
import { Failure } from "../../errors.ts";
import { advise } from "../../values/nearest.ts";
import { formatSize } from "../../values/size.ts";
import { quote, shorten } from "../../values/text.ts";
import { type Bundle, checkRole, gatherFiles } from "../bundle.ts";
import { collect, EXPIRY, type Outcome, Requests } from "../requests.ts";
import { type AgentReport, MANAGER, type Of, TOPICS, VERSION } from "../wire/frames.ts";
import type { Hub } from "./hub.ts";
import type { Members } from "./members.ts";

/** What an agent says of its node. */
export interface NodeProcess {
  pid?: number;
  restarts: number;
  deployed?: string;
}

export class Controller {
  readonly requests: Requests;
  /** The notifications that were last heard, which an agent repeats until they are confirmed. */
  readonly #heard = new Set<string>();

  constructor(
    private readonly monitor: Monitor,
    private readonly members: Members,
    private readonly hub: Hub,
  ) {
    this.requests = new Requests(monitor.clock, EXPIRY.controller);
  }

  welcome(name: string, { api }: AgentReport): void {
    if (api === VERSION) this.#ask(name, "welcome", { api: VERSION }).catch(() => {});
    else
      this.monitor.diagnostics.report({
        level: "error",
        message: `the agent of ${name} speaks version ${api}, not ${VERSION}; upgrade the older of the two`,
      });
  }

  notified({ from, id, state, message, output }: Of<"notify">): void {
    const { diagnostics } = this.monitor;
    this.hub.send(TOPICS.agent(from), { kind: "response", id });
    if (this.#heard.has(id)) return;
    if (this.#heard.add(id).size > 10_000) this.#heard.delete(this.#heard.values().next().value as string);
    const msg = `${from}: ${shorten(message, 500)}`;
    if (state !== "crashed") return diagnostics.report({ level: state === "error" ? "error" : "info", message: msg });
    diagnostics.notice({
      note: "Monitor::Node_Crashed",
      msg,
      sub: output && `Its last output: ${output.slice(-3000)}`,
      identifier: from,
    });
  }

  processes(): Promise<Outcome<NodeProcess>[]> {
    return this.#askAll([], "get_nodes");
  }

  restart(names: string[]): Promise<Outcome<string>[]> {
    return this.#askAll(names, "restart");
  }

  standby(names: string[]): Promise<Outcome<string>[]> {
    return this.#askAll(names, "standby");
  }

  print(names: string[], name: string, own: () => Promise<unknown>): Promise<Outcome<unknown>[]> {
    return collect(this.#choose(names, true), (node, parent) =>
      node === MANAGER ? own() : this.#ask(node, "dispatch", { op: "print", args: { name } }, parent),
    );
  }

  /** It throws, and changes nothing anywhere, if the site does not load in one of its roles. */
  async deploy(names: string[], force: boolean): Promise<Outcome<string>[]> {
    const { monitor } = this;
    const chosen = this.#choose(names, true);
    const site = new Site(monitor.site.options);
    site.extensions = monitor.site.extensions;
    const { discovery, options, cluster } = site.settings;
    const { sources } = await checkRole(site);
    const files = new Map<string | undefined, Bundle["files"]>();
    for (const { role, name } of this.hub.invited.values())
      if (chosen.includes(name) && !files.has(role)) files.set(role, await gatherFiles(site, role));

    const reloadSelf = async (): Promise<string> => {
      const state = (settings: object, scripts: Map<string, string>): string =>
        JSON.stringify([settings, [...scripts]]);
      if (!force && state(site.settings, sources) === state(monitor.site.settings, monitor.policy.run.sandbox.sources))
        return "unchanged";
      return ["deployed", ...(await monitor.reloader.reload()).warnings].join("; ");
    };
    return collect(chosen, async (name, parent) => {
      if (name === MANAGER) return reloadSelf();
      const bundle = {
        files: files.get(this.hub.invited.get(name)?.role) ?? {},
        settings: { discovery, options, networks: cluster.networks[name] },
      };
      const size = JSON.stringify(bundle).length;
      if (size > cluster.max_frame - 1000)
        throw new Failure(`its scripts and tables take ${formatSize(size)}, more than cluster.max_frame`);
      // Only the agent knows whether it runs that now: its last heartbeat may be older than its last order.
      return this.#ask<string>(name, "deploy", { bundle, force }, parent);
    });
  }

  /** With none named, all that have ever joined. */
  #choose(names: string[], withManager: boolean): string[] {
    const own = withManager ? [MANAGER] : [];
    const known = [...own, ...this.hub.invited.keys()];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined) throw new Failure(`no agent runs a node ${quote(unknown)}; ${advise(unknown, known)}`);
    const joined = [...this.members.all.values()].filter(({ state, agent }) => state !== "invited" || agent);
    return names.length > 0 ? [...new Set(names)] : [...own, ...joined.map(({ name }) => name).sort()];
  }

  #askAll<Result>(names: string[], op: string): Promise<Outcome<Result>[]> {
    return collect(this.#choose(names, false), (name, parent) => this.#ask<Result>(name, op, {}, parent));
  }

  async #ask<Result>(name: string, op: string, args: object, parent?: string): Promise<Result> {
    const agent = this.members.all.get(name)?.agent;
    if (agent?.api !== VERSION)
      throw new Failure(agent ? `its agent speaks version ${agent.api}, not ${VERSION}` : "its agent is not connected");
    return this.requests.ask(
      name,
      (id) => this.hub.send(TOPICS.agent(name), { kind: "request", id, op, args }),
      parent,
    );
  }
}
