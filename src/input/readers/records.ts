// For the formats whose rows are objects with named values.
import type { Column } from "../../protocol/types.ts";
import { quote } from "../../values/text.ts";
import { looseName, matchColumns, missingColumns, missingError } from "../columns.ts";
import { type Dialect, inBatches, type RawRow, type Reading } from "../reader.ts";

/** A record with its line, or why the line has none. */
export type Entry = { line: number; record: unknown; problem?: undefined } | { line: number; problem: string };

export const TYPED: Dialect = { setSeparator: ",", exact: true, decimal: "." };

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** A list, or the one list that an object such as `{ "hosts": [...] }` holds. */
export function listPath(value: unknown): string[] | undefined {
  if (Array.isArray(value)) return [];
  const lists = isRecord(value) ? Object.keys(value).filter((key) => Array.isArray(value[key])) : [];
  return lists.length === 1 ? lists : undefined;
}

/** A dotted name is a key, or a way into nested objects. */
function pick(record: Record<string, unknown>, name: string): unknown {
  if (Object.hasOwn(record, name)) return record[name];
  const wanted = looseName(name);
  for (const [key, value] of Object.entries(record)) {
    if (looseName(key) === wanted) return value;
    const [outer = "", ...inner] = name.split(".");
    if (inner.length > 0 && isRecord(value) && looseName(key) === looseName(outer)) return pick(value, inner.join("."));
  }
  return undefined;
}

function* rowsOf(entries: Iterable<Entry>, columns: readonly Column[]): Iterable<RawRow> {
  const keys = new Set<string>();
  const seen = new Set<number>();
  for (const entry of entries) {
    if (entry.problem !== undefined) {
      yield entry;
      continue;
    }
    const { line, record } = entry;
    if (!isRecord(record)) {
      // A plain list will do for a table of one column.
      const bare = columns.slice(1).every(({ optional }) => optional) && !Array.isArray(record);
      yield bare ? { line, values: [record] } : { line, problem: `it is ${quote(record)}; expected named values` };
      continue;
    }
    const values = columns.map(({ name }) => pick(record, name));
    for (const [i, value] of values.entries()) if (value !== undefined) seen.add(i);
    if (seen.size < columns.length && keys.size < 200) for (const key of Object.keys(record)) keys.add(key);
    yield { line, values };
  }
  const places = matchColumns([...keys], columns).map((place, i) => (seen.has(i) ? i : place));
  const missing = missingColumns(places, columns).filter(({ optional }) => !optional);
  if (keys.size > 0 && missing.length > 0) throw missingError(missing, [...keys]);
}

export function readRecords(entries: Iterable<Entry>, columns: readonly Column[], dialect = TYPED): Reading {
  return { dialect, rows: inBatches(rowsOf(entries, columns)), preamble: "" };
}
