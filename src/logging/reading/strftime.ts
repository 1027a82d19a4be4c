// strftime(3) in the C locale, with GNU's flags and widths.
// The strftime package is an hour out in UTC around a change of the local clock, and lacks %G, %V and %Z.

const DAY = 86400;
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const MONTHS = "January February March April May June July August September October November December".split(" ");
/** Each knows the abbreviations of its own part of the world. */
const LOCALES = ["en-US", "en-GB", "en-AU", "en-IN", "en-ZA", "ja-JP"];

interface Moment {
  seconds: number;
  /** Its UTC fields are what the clock shows. */
  shown: Date;
  /** Minutes east of UTC. */
  offset: number;
  utc: boolean;
}

const dayOfYear = (date: Date): number => Math.floor((+date - Date.UTC(date.getUTCFullYear(), 0)) / 1000 / DAY);
const daysAfterMonday = (date: Date): number => (date.getUTCDay() + 6) % 7;
/** ISO 8601: a week belongs to the year that has its Thursday. */
const thursday = (date: Date): Date => new Date(+date + (3 - daysAfterMonday(date)) * DAY * 1000);
const two = (value: number): string => String(Math.floor(value)).padStart(2, "0");
const offsetText = ({ offset }: Moment): string =>
  `${offset < 0 ? "-" : "+"}${two(Math.abs(offset) / 60)}${two(Math.abs(offset) % 60)}`;

const zoneNames = new Map<number, string>();

function zoneName(moment: Moment): string {
  if (!zoneNames.has(moment.offset)) {
    const names = LOCALES.flatMap((locale) =>
      new Intl.DateTimeFormat(locale, { timeZoneName: "short" }).formatToParts(moment.seconds * 1000),
    );
    const name = names.find(({ type, value }) => type === "timeZoneName" && /^[A-Z]+$/.test(value))?.value;
    zoneNames.set(moment.offset, name ?? offsetText(moment).replace(/00$/, ""));
  }
  return zoneNames.get(moment.offset) as string;
}

const NUMBERS: Record<string, [width: number, pad: string, value: (shown: Date) => number]> = {
  C: [2, "0", (shown) => Math.floor(shown.getUTCFullYear() / 100)],
  d: [2, "0", (shown) => shown.getUTCDate()],
  e: [2, " ", (shown) => shown.getUTCDate()],
  g: [2, "0", (shown) => thursday(shown).getUTCFullYear() % 100],
  G: [1, "0", (shown) => thursday(shown).getUTCFullYear()],
  H: [2, "0", (shown) => shown.getUTCHours()],
  I: [2, "0", (shown) => shown.getUTCHours() % 12 || 12],
  j: [3, "0", (shown) => dayOfYear(shown) + 1],
  k: [2, " ", (shown) => shown.getUTCHours()],
  l: [2, " ", (shown) => shown.getUTCHours() % 12 || 12],
  m: [2, "0", (shown) => shown.getUTCMonth() + 1],
  M: [2, "0", (shown) => shown.getUTCMinutes()],
  S: [2, "0", (shown) => shown.getUTCSeconds()],
  u: [1, "0", (shown) => daysAfterMonday(shown) + 1],
  U: [2, "0", (shown) => Math.floor((dayOfYear(shown) + 7 - shown.getUTCDay()) / 7)],
  V: [2, "0", (shown) => Math.floor(dayOfYear(thursday(shown)) / 7) + 1],
  w: [1, "0", (shown) => shown.getUTCDay()],
  W: [2, "0", (shown) => Math.floor((dayOfYear(shown) + 7 - daysAfterMonday(shown)) / 7)],
  y: [2, "0", (shown) => shown.getUTCFullYear() % 100],
  Y: [1, "0", (shown) => shown.getUTCFullYear()],
};

const TEXTS: Record<string, (moment: Moment) => string> = {
  a: (moment) => expand("%A", moment).slice(0, 3),
  A: ({ shown }) => DAYS[shown.getUTCDay()] as string,
  b: (moment) => expand("%B", moment).slice(0, 3),
  B: ({ shown }) => MONTHS[shown.getUTCMonth()] as string,
  c: (moment) => expand("%a %b %e %T %Y", moment),
  D: (moment) => expand("%m/%d/%y", moment),
  F: (moment) => expand("%Y-%m-%d", moment),
  h: (moment) => expand("%b", moment),
  n: () => "\n",
  p: ({ shown }) => (shown.getUTCHours() < 12 ? "AM" : "PM"),
  P: (moment) => expand("%p", moment).toLowerCase(),
  r: (moment) => expand("%I:%M:%S %p", moment),
  R: (moment) => expand("%H:%M", moment),
  s: ({ seconds }) => String(seconds),
  t: () => "\t",
  T: (moment) => expand("%H:%M:%S", moment),
  x: (moment) => expand("%D", moment),
  X: (moment) => expand("%T", moment),
  z: offsetText,
  Z: (moment) => (moment.utc ? "GMT" : zoneName(moment)),
  "%": () => "%",
};

/** What prints one piece of a pattern: a conversion or, if it is none, the piece itself. */
function printer(piece: string): (moment: Moment) => string {
  const [, flag, width, letter = ""] = /^%([-_0^]?)(\d{0,2})[EO]?(.)$/.exec(piece) ?? [];
  const [number, text] = [NUMBERS[letter], TEXTS[letter]];
  const pad = flag === "0" ? "0" : flag === "_" ? " " : (number?.[1] ?? " ");
  const least = Math.max(Number(width), flag === "-" ? 0 : (number?.[0] ?? 0));
  if (number) return ({ shown }) => String(number[2](shown)).padStart(least, pad);
  if (text) return (moment) => (flag === "^" ? text(moment).toUpperCase() : text(moment)).padStart(least, pad);
  return () => piece;
}

const compiled = new Map<string, ((moment: Moment) => string)[]>();

function expand(pattern: string, moment: Moment): string {
  const printers = compiled.get(pattern) ?? pattern.split(/(%[-_0^]?\d{0,2}[EO]?.)/).map(printer);
  compiled.set(pattern, printers);
  return printers.reduce((text, print) => text + print(moment), "");
}

export function timeFormatter(pattern: string, utc: boolean): (seconds: number) => string {
  let last: [seconds: number, text: string] = [-1, ""];
  return (seconds) => {
    if (seconds === last[0]) return last[1];
    const offset = utc ? 0 : -new Date(seconds * 1000).getTimezoneOffset();
    last = [seconds, expand(pattern, { seconds, shown: new Date((seconds + offset * 60) * 1000), offset, utc })];
    return last[1];
  };
}
