// What a realm is started with.

import { Grants } from "../grants.ts";
import type { InputEnvironment } from "../input/source.ts";
import { shipped, shortPath } from "../paths.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Setup } from "../protocol/sandbox.ts";
import type { LoadRequest } from "../scripting/wire.ts";
import type { Site } from "./site.ts";

export interface Plan {
  site: Site;
  /** Absolute paths, or names of shipped policies. */
  entries: string[];
  /** Time is the wall clock's, and inputs follow their files. */
  live: boolean;
  /** With false, an input from a command stays empty. */
  runsCommands?: boolean;
  /** Text that stands in for files, by path. */
  overrides?: Map<string, string>;
  /** Text that stands in for scripts, by their names. */
  sources?: Map<string, string>;
  /** What scripts have stored, as it is now. Absent where nothing is stored. */
  recall?: () => Pick<Setup, "suppressions" | "state">;
}

export function prepare(
  { site, entries, live, recall, overrides, runsCommands = true }: Plan,
  clock: Clock,
  switchedOff: string[],
  sources: Map<string, string>,
): [LoadRequest, InputEnvironment] {
  const { settings, grants, home } = site;
  const setup: Setup = {
    now: clock.now(),
    elapsed: clock.elapsed(),
    live,
    node: site.node,
    notices: site.noticeSetup,
    logWriter: settings.logs.writer,
    logWriters: Object.keys(site.extensions.writers),
    switchedOff,
    options: settings.options,
    wholeSite: !site.options.role && entries.includes(home.siteFile("local.ts")),
    policyFolder: `${shortPath(shipped("scripts", "policy"))}/`,
    timeout: settings.sandbox.timeout,
    ...recall?.(),
  };
  return [
    { setup, entries, grants, packages: site.packages, memory: settings.sandbox.memory, sources },
    {
      grants: new Grants(grants),
      settings: settings.sandbox,
      root: home.root,
      site: home.site,
      readers: site.extensions.readers,
      watches: live,
      runsCommands,
      overrides,
    },
  ];
}
