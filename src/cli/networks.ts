import { NETWORK_EXPECTED, parseNetwork } from "../config/fields.ts";
import type { Equipment } from "../discovery/asker.ts";
import { describePlan } from "../discovery/overview.ts";
import type { Reach } from "../discovery/topology.ts";
import type { Console } from "../engine/outlet.ts";
import { UsageError } from "../errors.ts";
import { quote } from "../values/text.ts";

/** What the command line has named. */
export function parseReach(given: string[], local = false): Reach {
  const networks = given.map((text) => {
    const cidr = parseNetwork(text);
    if (!cidr) throw new UsageError(`cannot sweep ${quote(text)}; expected ${NETWORK_EXPECTED}`);
    return { cidr };
  });
  return { networks, local };
}

/** Says which methods are in use, what is missing, and what of the named networks cannot be swept. */
export function introduce(discovery: Equipment, console: Console): void {
  const { system, topology } = discovery;
  for (const line of describePlan(discovery)) console.say("info", line);
  for (const line of system.advice) console.say("warning", line);
  if (topology.reach.local && topology.targets.length === 0) {
    console.say("warning", "--local found no attached private network of /16 or smaller");
  }
  for (const { cidr } of topology.reach.networks) {
    if (!cidr.includes(":") || topology.targets.some((target) => target.cidr === cidr)) continue;
    console.say("warning", `${cidr} is on no interface of this machine; IPv6 hosts are found only on attached links`);
  }
}
