// The process of a node. Its agent starts it, and speaks to it over Node's IPC channel.

import { describePlan, listTargets } from "../../discovery/overview.ts";
import { openSystem } from "../../discovery/system.ts";
import type { Reach } from "../../discovery/topology.ts";
import { wallClock } from "../../engine/clock.ts";
import type { Console } from "../../engine/outlet.ts";
import { openSite, type SiteOptions } from "../../engine/site.ts";
import { waitAtMost } from "../../protocol/clock.ts";
import { advise } from "../../values/nearest.ts";
import { quote } from "../../values/text.ts";
import { recallTicket } from "../credentials.ts";
import { respond } from "../requests.ts";
import { Node } from "./node.ts";
import type { FromChild } from "./supervisor.ts";

export interface StartOrder {
  options: SiteOptions;
  reach: Reach;
}

/** Without an agent, nothing else would end a node that hangs in its stop. */
const STOP_SECONDS = 10;

const tell = (message: FromChild): void => void (process.connected && process.send?.(message, () => {}));
const console: Console = { say: (...say) => tell({ say }), print: (text) => void process.stdout.write(text) };
let node: Node | undefined;

const handlers = {
  async start({ options, reach }: StartOrder): Promise<void> {
    const site = await openSite(options);
    node = new Node(site, recallTicket(site.home.state), reach, await openSystem(), wallClock, console);
    await node.start();
    for (const line of node.discovery ? describePlan(node.discovery) : []) console.say("info", line);
    for (const line of node.discovery?.system.advice ?? []) console.say("warning", line);
  },
  health() {
    const discovery = node?.discovery;
    const problems = [
      ...[...(discovery?.listeners.troubles ?? [])].map(([subject, trouble]) => `cannot watch ${subject}: ${trouble}`),
      ...[...(node?.policy.switchedOff ?? [])].map((file) => `${file} is switched off`),
    ];
    return { problems, networks: discovery && listTargets(discovery), advice: discovery?.system.advice };
  },
  async print({ name }: { name: string }): Promise<unknown> {
    const { names = [], value } = (await node?.policy.inspect(name)) ?? {};
    if (value === undefined) throw new Error(`no option or table is named ${quote(name)}; ${advise(name, names)}`);
    return JSON.parse(value);
  },
};

export type NodeHealth = ReturnType<typeof handlers.health>;

let isStopping = false;
const stop = (): void => {
  if (isStopping) return;
  isStopping = true;
  void waitAtMost(wallClock, STOP_SECONDS, Promise.resolve(node?.stop())).finally(() => process.exit());
};

process.on("message", async (request: { id: string; op: string }) =>
  tell({ response: await respond(handlers, request) }),
);
// Without its agent it must not live on. A Ctrl-C reaches both, and is the agent's to act on.
process
  .on("disconnect", stop)
  .on("SIGTERM", stop)
  .on("SIGINT", () => {})
  .on("SIGHUP", () => {});
process.stdout.on("error", () => {});
// The agent may have ended while this file was loading.
if (!process.connected) stop();
