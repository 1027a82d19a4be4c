/** Seconds, or text such as `"300ms"`, `"5min"`, `"1h30min"` or `"2 days"`. */
export type Interval = number | string;

const UNITS: [RegExp, number][] = [
  [/^(us|usecs?)$/, 1e-6],
  [/^(ms|msecs?|milliseconds?)$/, 1e-3],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86400],
  [/^(w|weeks?)$/, 604800],
];

/** An interval in seconds. A number without a unit is seconds. */
export function parseInterval(value: Interval): number | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? value : undefined;
  const text = value.trim().toLowerCase();
  if (text.length > 64) return undefined;
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)$/.test(text)) return Number(text);
  if (!/^-?((\d+(\.\d+)?|\.\d+) *[a-z]+ *)+$/.test(text)) return undefined;
  let seconds = 0;
  for (const [, amount, unit] of text.matchAll(/([\d.]+) *([a-z]+)/g)) {
    const scale = UNITS.find(([pattern]) => pattern.test(unit as string))?.[1];
    if (scale === undefined) return undefined;
    seconds += scale < 1 ? Number(amount) / Math.round(1 / scale) : Number(amount) * scale;
  }
  return text.startsWith("-") ? -seconds : seconds;
}

/** A rounded interval for people, such as `1.2 s` or `20 min`. */
export function formatInterval(seconds: number): string {
  const [unit, scale] =
    seconds >= 172800 ? ["days", 86400] : seconds >= 3600 ? ["h", 3600] : seconds >= 120 ? ["min", 60] : ["s", 1];
  const amount = seconds / scale;
  return `${Number(amount.toFixed(amount < 1 ? 2 : amount < 10 ? 1 : 0))} ${unit}`;
}
