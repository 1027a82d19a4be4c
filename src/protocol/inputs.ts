import type { Cell, Column } from "./types.ts";

export type InputMode = "manual" | "reread" | "stream";

/** A script's wish to have a source read. */
export interface InputRequest {
  id: number;
  name: string;
  source: string;
  /** The script that declared it, which `source` is relative to, and its line. */
  script: string;
  line: number;
  mode: InputMode;
  /** Empty for an input that is read as events. */
  key: Column[];
  value: Column[];
  /** Absent: by the source's name and content. */
  reader?: string;
  options: ReaderOptions;
}

/** How to read a source. None is needed for a file that is unambiguous. */
export interface ReaderOptions {
  /** What separates columns. */
  separator?: string;
  /** What separates the elements of a set or vector. By default a comma. */
  set_separator?: string;
  /** What stands for an empty string or container. By default `(empty)`. */
  empty_field?: string;
  /** What stands for an unset value. By default `-`. */
  unset_field?: string;
  /** The names of the columns, for a file without a header. */
  header?: string[];
  /** How to read dates such as 03/04/2026: day first or month first. */
  date_order?: "dmy" | "mdy";
  /** How to read numbers such as 1,234: what the decimal mark is. */
  decimal?: "." | ",";
  /** The file's encoding, such as `windows-1250`. */
  encoding?: string;
  /** What ends a record of the `raw` reader. By default a line break. */
  record_separator?: string;
  /** The `sqlite` reader's query. */
  query?: string;
  /** In `stream` mode, skip the rows that the file has at the start. */
  from_end?: boolean;
}

export const READER_OPTIONS: readonly (keyof ReaderOptions)[] = [
  "separator",
  "set_separator",
  "empty_field",
  "unset_field",
  "header",
  "date_order",
  "decimal",
  "encoding",
  "record_separator",
  "query",
  "from_end",
];

/** Something wrong with a source. After a `warning` rows were skipped; after an `error` nothing was applied. */
export interface InputProblem {
  level: "warning" | "error";
  message: string;
  /** The source, and its line where there is one. */
  location: string;
}

/** More bad rows than this in one pass give one summary. */
export const TOLD_IN_FULL = 5;

// Rows cross into the sandbox as text, and stay text until a script asks for one: a table of a
// million rows is then two million strings and no objects. A row is two lines, its key and its
// value. An empty value removes the key.

const isText = (column: Column): boolean => column.kind === "string" || column.kind === "enum";
const isNumeric = (column: Column): boolean => /^(int|count|double|time|interval)$/.test(column.kind);

/** The line that stands for a key. Equal keys give equal lines, on both sides of the wall. */
export function encodeKey(columns: readonly Column[], cells: readonly Cell[]): string {
  let line = "";
  for (let i = 0; i < columns.length; i++) {
    const cell = cells[i];
    const part = cell === undefined ? "" : isText(columns[i] as Column) ? JSON.stringify(cell) : String(cell);
    line = i === 0 ? part : `${line}\t${part}`;
  }
  return line;
}

export function decodeKey(columns: readonly Column[], line: string): Cell[] {
  return line.split("\t").map((part, i) => {
    const column = columns[i] as Column;
    if (part === "") return undefined;
    return isText(column) || column.kind === "bool" ? JSON.parse(part) : revive(column, part);
  });
}

/** JSON has no bigint, infinity or NaN, so those go as strings. */
function toJson(cell: Cell): unknown {
  if (Array.isArray(cell)) return cell.map(toJson);
  return typeof cell === "bigint" || (typeof cell === "number" && !Number.isFinite(cell)) ? String(cell) : cell;
}

function revive(column: Column, value: unknown): Cell {
  if (value === null) return undefined;
  if (Array.isArray(value)) return value.map((element) => revive(column, element)) as Cell;
  if (typeof value !== "string" || !isNumeric(column)) return value as Cell;
  const whole = column.kind === "int" || column.kind === "count";
  return whole && !Number.isSafeInteger(Number(value)) ? BigInt(value) : Number(value);
}

export function encodeValue(cells: readonly Cell[]): string {
  const isPlain = cells.every((cell) => typeof cell === "string" || Number.isFinite(cell));
  return JSON.stringify(isPlain ? cells : cells.map(toJson));
}

export function decodeValue(columns: readonly Column[], line: string): Cell[] {
  return (JSON.parse(line) as unknown[]).map((value, i) => revive(columns[i] as Column, value));
}
