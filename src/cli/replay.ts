import { statSync } from "node:fs";
import { resolve } from "node:path";
import { VirtualClock } from "../engine/clock.ts";
import { OfflineRun } from "../engine/offline.ts";
import { Playback } from "../engine/playback.ts";
import { entryOf, openSite, type SiteOptions } from "../engine/site.ts";
import { causeOf, Failure, UsageError } from "../errors.ts";
import { shortPath } from "../paths.ts";
import { plural } from "../values/text.ts";
import { onStopSignal, plainConsole } from "./console.ts";
import { showProgress } from "./progress.ts";

function sizeOf(file: string): number {
  try {
    return file === "-" ? Number.NaN : statSync(file).size;
  } catch (error) {
    throw new Failure(`${file}: ${causeOf(error)}`);
  }
}

export async function replay(
  captures: string[],
  options: SiteOptions & { out: string; load?: string[] },
): Promise<void> {
  if (captures.filter((file) => file === "-").length > 1) throw new UsageError("stdin (-) can be read only once");
  const total = captures.map(sizeOf).reduce((sum, size) => sum + size);
  const site = await openSite(options);
  const out = resolve(options.out);
  const clock = new VirtualClock(0);
  const run = new OfflineRun(site, out, clock, plainConsole);
  const playback = new Playback(run, clock, site.settings.networks);
  const entries = [...site.entries, ...(options.load ?? []).map(entryOf)];
  const start = async (time: number): Promise<number> => {
    if (run.policy.hasStarted) return 0;
    clock.advanceTo(time);
    await run.policy.start({ site, entries, live: false });
    return 0;
  };
  const stopped = new AbortController();
  onStopSignal(() => stopped.abort());
  let read = 0;
  const counts = (): string =>
    `${plural(playback.reader.frames, "frame")}, ${plural(run.inventory.registry.byId.size, "host")}`;
  const endProgress = showProgress(() => (total > 0 ? `${Math.floor((100 * read) / total)}%: ${counts()}` : counts()));
  try {
    for (const file of captures) {
      if (!stopped.signal.aborted)
        await playback.play(file, { onFirstFrame: start, onRead: (bytes) => (read += bytes), signal: stopped.signal });
    }
    await start(Date.now() / 1000);
    playback.reader.flush(clock.now(), true);
    run.inventory.stop();
    await playback.advanceTo(clock.now());
  } finally {
    endProgress();
    await run.finish();
  }
  plainConsole.say("info", `${counts()}, ${plural(run.mails, "mail")}; logs are in ${shortPath(out)}/`);
  if (stopped.signal.aborted) throw new Failure("stopped before the end of the captures");
}
