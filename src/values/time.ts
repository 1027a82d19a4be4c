const two = (value: number): string => String(value).padStart(2, "0");

/** The local date and time of day, as `2026-03-01` and `14:05:09`. */
export function localParts(time: number): { date: string; clock: string } {
  const at = new Date(Math.floor(time) * 1000);
  return {
    date: `${at.getFullYear()}-${two(at.getMonth() + 1)}-${two(at.getDate())}`,
    clock: `${two(at.getHours())}:${two(at.getMinutes())}:${two(at.getSeconds())}`,
  };
}

/** Local time with its offset: `2026-03-01 14:05:09 +01:00`. */
export function formatTime(time: number): string {
  const { date, clock } = localParts(time);
  const east = -new Date(time * 1000).getTimezoneOffset();
  const minutes = Math.abs(east);
  return `${date} ${clock} ${east < 0 ? "-" : "+"}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

/** Local time as Zeek puts it in log headers and file names: `2026-03-01-14-05-09`. */
export function formatStamp(time: number): string {
  const { date, clock } = localParts(time);
  return `${date}-${clock.replaceAll(":", "-")}`;
}

const ISO_TIME =
  /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? *(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?$/i;

/** Seconds since the epoch from such a number or a year-first date. Without an offset the time is local. */
export function parseTime(text: string): number | undefined {
  const trimmed = text.trim();
  if (/^-?\d+(\.\d+)?$/.test(trimmed)) return Number(trimmed);
  const match = ISO_TIME.exec(trimmed);
  if (!match) return undefined;
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = match.slice(1, 7).map((n) => Number(n ?? 0));
  const utc = new Date(Date.UTC(year, month - 1, day, hour, minute, second));
  const exists = utc.getUTCFullYear() === year && utc.getUTCMonth() === month - 1 && utc.getUTCDate() === day;
  if (!exists || minute > 59 || second > 59) return undefined;
  const fraction = match[7] ? Number(`0.${match[7].slice(1)}`) : 0;
  const zone = match[8];
  if (!zone) return new Date(year, month - 1, day, hour, minute, second).getTime() / 1000 + fraction;
  const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return utc.getTime() / 1000 + fraction - (sign === "-" ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
}

const DAY = 86400;

/** The first time after `time` that is local midnight plus a whole number of intervals. */
export function nextBoundary(time: number, interval: number): number {
  const at = new Date(time * 1000);
  const sinceMidnight = at.getHours() * 3600 + at.getMinutes() * 60 + at.getSeconds() + (time - Math.floor(time));
  const next = (Math.floor(sinceMidnight / interval) + 1) * interval;
  const target = interval > DAY ? next : Math.min(next, DAY);
  // Short intervals count real seconds, so that the hour that autumn repeats has its own boundaries.
  if (interval <= 3600) return time - sinceMidnight + target;
  const byCalendar = new Date(at.getFullYear(), at.getMonth(), at.getDate(), 0, 0, target).getTime() / 1000;
  return byCalendar > time ? byCalendar : time - sinceMidnight + target;
}
