import { parseInterval } from "./interval.ts";
import { localParts, parseTime } from "./time.ts";

const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

export const MOMENT_EXPECTED = 'a time such as 2026-03-01, "2026-03-01 14:00", 14:00, yesterday, tuesday or 2h (ago)';

/** A time as people type it. With `end`, a whole day stands for its last moment and not its first. */
export function parseMoment(given: string, now: number, end = false): number | undefined {
  const text = given.trim().toLowerCase();
  if (text === "now") return now;
  const [, word = "", clock] = /^([a-z]*) *(\d\d?:\d\d(?::\d\d)?)?$/.exec(text) ?? [];
  const day = new Date(now * 1000);
  const weekday = word.length < 3 ? -1 : WEEKDAYS.findIndex((name) => name.startsWith(word));
  const back =
    word === "today" || (!word && clock)
      ? 0
      : word === "yesterday"
        ? 1
        : weekday < 0
          ? -1
          : (day.getDay() - weekday + 7) % 7;
  day.setDate(day.getDate() - back);
  const written = back < 0 ? text : `${localParts(day.getTime() / 1000).date} ${clock ?? ""}`.trim();
  if (end && /^\d{4}[-/.]\d\d?[-/.]\d\d?$/.test(written)) return parseTime(`${written} 23:59:59.999999`);
  const ago = /[a-z]/.test(text) ? parseInterval(text.replace(/ ago$/, "")) : undefined;
  return ago === undefined ? parseTime(written) : now - Math.abs(ago);
}
