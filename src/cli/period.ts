import { UsageError } from "../errors.ts";
import type { Period } from "../store/history.ts";
import { MOMENT_EXPECTED, parseMoment } from "../values/moment.ts";
import { quote } from "../values/text.ts";

export interface PeriodFlags {
  since?: string;
  until?: string;
  /** Both at once. */
  at?: string;
}

export function parsePeriod({ at, since = at, until = at }: PeriodFlags): Period {
  const now = Date.now() / 1000;
  const read = (flag: string, text: string | undefined): number | undefined => {
    const time = text === undefined ? undefined : parseMoment(text, now, flag === "until");
    if (text === undefined || time !== undefined) return time;
    throw new UsageError(`--${text === at ? "at" : flag} is ${quote(text)}; expected ${MOMENT_EXPECTED}`);
  };
  const period = { since: read("since", since), until: read("until", until) };
  if ((period.since ?? -Infinity) > (period.until ?? Infinity))
    throw new UsageError(`the period ends (${quote(until)}) before it begins (${quote(since)})`);
  return period;
}
