import { resolve } from "node:path";
import { wallClock } from "../engine/clock.ts";
import { OfflineRun } from "../engine/offline.ts";
import { entryOf, openSite, type SiteOptions } from "../engine/site.ts";
import { onStopSignal, plainConsole } from "./console.ts";

export async function exec(scripts: string[], options: SiteOptions & { out: string }): Promise<void> {
  const site = await openSite(options);
  const run = new OfflineRun(site, resolve(options.out), wallClock, plainConsole);
  const work = async (): Promise<void> => {
    await run.policy.start({ site, entries: scripts.map(entryOf), live: true });
    await run.policy.settled(Infinity);
  };
  try {
    await Promise.race([work(), new Promise<void>((stop) => onStopSignal(stop))]);
  } finally {
    await run.finish();
  }
}
