// Matches the columns that a script asks for to the names that a source has.
import type { Column } from "../protocol/types.ts";
import { nearest } from "../values/nearest.ts";
import { quote, shorten } from "../values/text.ts";
import { InputError } from "./reader.ts";

/** `Last Seen`, `last_seen` and `lastSeen` are one name. */
export const looseName = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** For each column its place among the names, or -1. */
export function matchColumns(names: readonly string[], columns: readonly Column[]): number[] {
  const loose = names.map(looseName);
  const taken = new Set(columns.map(({ name }) => names.indexOf(name)));
  return columns.map(({ name }) => {
    const wanted = looseName(name);
    return names.includes(name) ? names.indexOf(name) : loose.findIndex((each, i) => each === wanted && !taken.has(i));
  });
}

/** The columns without which no row can be read. If all are optional, at least one must be there. */
export function missingColumns(places: readonly number[], columns: readonly Column[]): Column[] {
  const absent = columns.filter((_, i) => (places[i] as number) < 0);
  const required = absent.filter(({ optional }) => !optional);
  return required.length === 0 && absent.length === columns.length ? absent : required;
}

export function missingError(missing: readonly Column[], found: readonly string[], line?: number): InputError {
  const names = missing.map(({ name }) => quote(name)).join(", ");
  const meant = nearest(missing[0]?.name ?? "", found.slice(0, 200));
  const list = shorten(found.slice(0, 200).map(quote).join(", "), 400) || "none";
  const hint = meant ? `. Is ${quote(meant)} meant?` : "";
  if (missing.length > 3 && missing.every(({ optional }) => optional)) {
    const some = missing.slice(0, 3).map(({ name }) => quote(name));
    return new InputError(`it has no column such as ${some.join(", ")}; the columns found are ${list}`, line);
  }
  const subject = missing.length === 1 ? `the column ${names} is` : `the columns ${names} are`;
  return new InputError(`${subject} missing; the columns found are ${list}${hint}`, line);
}

/** The places of the columns. It throws if one is missing, or if a name that is wanted stands twice. */
export function requireColumns(names: readonly string[], columns: readonly Column[], line?: number): number[] {
  const places = matchColumns(names, columns);
  const missing = missingColumns(places, columns);
  if (missing.length > 0) throw missingError(missing, names, line);
  const twice = places.find((place) => place >= 0 && names.lastIndexOf(names[place] as string) !== place);
  if (twice !== undefined) throw new InputError(`two columns are named ${quote(names[twice])}`, line);
  return places;
}
