// What the controller has told a node to be. It outlasts a restart, in state/cluster/agent.json.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Site, SiteOptions } from "../../engine/site.ts";
import type { Home } from "../../paths.ts";
import { writeSecret } from "../../secret-files.ts";
import { type Bundle, overridesOf } from "../bundle.ts";
import type { Ticket } from "../credentials.ts";

export interface Assignment {
  standby: boolean;
  /** The folder below deployed/ that stands in for site/, and what came with it. */
  deployed?: { folder: string; hash: string; settings: Bundle["settings"] };
}

const file = ({ state }: Home): string => join(state, "cluster", "agent.json");
export const deployedRoot = ({ root }: Home): string => join(root, "deployed");

/** A deploy whose files are gone, as after restoring a backup elsewhere, does not count. */
export function recallAssignment(home: Home): Assignment {
  const { standby = false, deployed }: Partial<Assignment> = existsSync(file(home))
    ? JSON.parse(readFileSync(file(home), "utf8"))
    : {};
  return {
    standby,
    deployed: deployed && existsSync(join(deployedRoot(home), deployed.folder)) ? deployed : undefined,
  };
}

export const rememberAssignment = (home: Home, assignment: Assignment): void =>
  writeSecret(file(home), JSON.stringify(assignment));
export const forgetAssignment = (home: Home): void => rmSync(file(home), { force: true });

/** What opens the site as the node runs it. `own` is the home's own site. */
export function nodeOptions(own: Site, { role, name: node }: Ticket, { deployed }: Assignment): SiteOptions {
  const { options, home } = own;
  const set = [...(deployed ? overridesOf(deployed.settings, own) : []), ...options.set];
  const policy = deployed && join(deployedRoot(home), deployed.folder);
  return { home: home.root, bare: options.bare, set, role, node, policy };
}
