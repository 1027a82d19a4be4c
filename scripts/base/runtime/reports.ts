import type { HealthNotice, Level, Report } from "../../../src/protocol/report.ts";
import { type SourceLine, scriptFrame } from "../../../src/protocol/sandbox.ts";
import { plural, shorten } from "../../../src/values/text.ts";
import { elapsed } from "./clock.ts";
import { effect } from "./output.ts";

const PER_MINUTE = 10;
const MAX_PLACES = 1000;

/** Filled by the frameworks, which the runtime cannot import. */
export const sinks = {
  report: (_report: Report): void => {},
  notice: (_notice: HealthNotice): void => {},
};

const recent = new Map<string | undefined, { since: number; count: number; level: Level }>();
let reporting = false;

function publish(item: Report): void {
  effect({ kind: "report", report: item });
  // A faulty filter on reporter.log would otherwise report itself for ever.
  if (reporting) return;
  reporting = true;
  sinks.report(item);
  reporting = false;
}

export function formatPlace(place: SourceLine | undefined): string | undefined {
  return place && `${place.file}:${place.line}`;
}

/** The line of the script that called into this module. */
export function caller(): SourceLine | undefined {
  return scriptFrame(new Error().stack ?? "");
}

/** Writes to reporter.log and the console. Past ten a minute from one line, reports are only counted. */
export function report(level: Level, message: string, place: SourceLine | undefined): void {
  const location = formatPlace(place);
  let seen = recent.get(location);
  if (!seen) {
    if (recent.size >= MAX_PLACES) summariseReports(true);
    seen = { since: elapsed(), count: 0, level };
    recent.set(location, seen);
  }
  if (++seen.count <= PER_MINUTE) publish({ level, message: shorten(message, 2000), location });
}

/** Says how many reports were only counted, for each line whose minute is over, or for all. */
export function summariseReports(all: boolean): void {
  reporting = false;
  for (const [location, { since, count, level }] of recent) {
    if (!all && elapsed() - since < 60) continue;
    recent.delete(location);
    if (count <= PER_MINUTE) continue;
    publish({ level, location, message: `and ${plural(count - PER_MINUTE, "more report")} from this line` });
  }
}
