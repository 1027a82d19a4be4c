import { join } from "node:path";
import { parseToken, recallTicket, rememberTicket, type Ticket } from "../cluster/credentials.ts";
import { Agent } from "../cluster/member/agent.ts";
import { forgetAssignment } from "../cluster/member/assignment.ts";
import { serveCommands } from "../control/socket.ts";
import type { Reach } from "../discovery/topology.ts";
import { wallClock } from "../engine/clock.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import { hasJoined } from "../store/joined.ts";
import { lockState } from "../store/lock.ts";
import { monitorConsole, onHangUp, onStopSignal } from "./console.ts";

/** `run` on a machine that joins a cluster, or has joined one. */
export async function runAgent(
  reach: Reach,
  options: SiteOptions & { join?: string; once?: boolean; watch?: boolean },
): Promise<void> {
  const site = new Site(options);
  const { state } = site.home;
  if (options.once || options.watch) throw new UsageError("a node of a cluster runs without --once and --watch");
  if (site.settings.cluster.listen)
    throw new UsageError("cluster.listen makes this home a manager, which cannot also join one");
  const ticket = options.join === undefined ? recallTicket(state) : parseToken(options.join);
  const unlock = lockState(join(state, "cluster"));
  // No monitor may be using this home. The node takes this lock next.
  lockState(state, 4000)();
  // What was deployed to it as another node, or by another manager, is not for this one.
  const identity = ({ name, role, serverKey }: Ticket): string => `${name} ${role} ${serverKey}`;
  if (hasJoined(state) && identity(recallTicket(state)) !== identity(ticket)) forgetAssignment(site.home);
  rememberTicket(state, ticket);
  const agent = new Agent(site, ticket, reach, wallClock, await monitorConsole());
  const stopServing = await serveCommands(state, async (name) => {
    if (name === "status") return agent.status();
    throw new Failure(`this is the ${ticket.role} ${ticket.name}; run that on the manager`);
  });
  onHangUp(() => {});
  const signalled = new Promise<void>((resolve) => onStopSignal(resolve));
  await Promise.race([agent.start(), signalled]);
  await signalled;
  stopServing();
  await agent.stop();
  unlock();
}
