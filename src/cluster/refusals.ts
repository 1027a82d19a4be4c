import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import { shorten } from "../values/text.ts";

const A_MINUTE = 20;

/** Gives what reports a refusal: each cause once a minute, and only so many in all. */
export function reportRefusals(clock: Clock, diagnostics: Diagnostics): (what: string) => void {
  const told = new Set<string>();
  let since = -Infinity;
  return (what) => {
    if (clock.elapsed() - since > 60) {
      told.clear();
      since = clock.elapsed();
    }
    if (told.has(what) || told.size >= A_MINUTE) return;
    told.add(what);
    diagnostics.report({ level: "warning", message: `refused ${shorten(what, 300)}` });
  };
}
