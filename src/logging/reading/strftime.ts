// strftime(3) in the C locale. The library knows most conversions; this adds or corrects the others.
import library from "strftime";

const DAY_MS = 86_400_000;
const SPELT_OUT: Record<string, string> = { c: "%a %b %e %T %Y", X: "%T" };
/** Each knows the abbreviations of its own part of the world. */
const LOCALES = ["en-US", "en-GB", "en-AU", "en-IN", "en-ZA", "ja-JP"];

let zoneFormats: Intl.DateTimeFormat[] | undefined;
const zoneNames = new Map<number, string>();

function zoneName(date: Date): string {
  const offset = date.getTimezoneOffset();
  if (!zoneNames.has(offset)) {
    zoneFormats ??= LOCALES.map((locale) => new Intl.DateTimeFormat(locale, { timeZoneName: "short" }));
    const names = zoneFormats.map(
      (each) => each.formatToParts(date).find(({ type }) => type === "timeZoneName")?.value,
    );
    zoneNames.set(offset, names.find((name) => /^[A-Z]+$/.test(name ?? "")) ?? library("%z", date).replace(/00$/, ""));
  }
  return zoneNames.get(offset) as string;
}

/** ISO 8601: a week belongs to the year that has its Thursday. */
function isoWeek(day: string): { year: number; week: number } {
  const thursday = new Date(day);
  thursday.setUTCDate(thursday.getUTCDate() + 4 - (thursday.getUTCDay() || 7));
  const year = thursday.getUTCFullYear();
  return { year, week: Math.floor((thursday.getTime() - Date.UTC(year, 0, 1)) / DAY_MS / 7) + 1 };
}

export function timeFormatter(pattern: string, utc: boolean): (seconds: number) => string {
  const format = utc ? library.utc() : library;
  const convert = (date: Date, all: string, flag: string, letter: string): string => {
    if ("GgV".includes(letter)) {
      const { year, week } = isoWeek(format("%F", date));
      const number = String(letter === "V" ? week : letter === "G" ? year : year % 100);
      return flag === "-" ? number : number.padStart(2, flag === "_" ? " " : "0");
    }
    if (letter === "Z") return utc ? "GMT" : zoneName(date);
    // The library's own additions, which C prints as they are.
    if ("Lov:".includes(letter)) return all;
    const text = format(SPELT_OUT[letter] ?? `%${flag.replace("^", "")}${letter}`, date);
    return flag === "^" ? text.toUpperCase() : text;
  };
  const isPlain = !/%[-_0]?[\^EOGgVZLov:cX]/.test(pattern);
  let last: [seconds: number, text: string] = [-1, ""];
  return (seconds) => {
    if (seconds === last[0]) return last[1];
    const date = new Date(seconds * 1000);
    const text = isPlain
      ? format(pattern, date)
      : pattern.replace(/%([-_0^]?)[EO]?(.)/g, (all, flag, letter) => convert(date, all, flag, letter));
    last = [seconds, text];
    return text;
  };
}
