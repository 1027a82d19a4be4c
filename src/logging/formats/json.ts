import type { WriterOptions } from "../../protocol/logs.ts";
import type { Atom, AtomKind, Cell, Column } from "../../protocol/types.ts";
import { spellBytes } from "../../text/bytes.ts";
import type { Format } from "./format.ts";
import { fixed6 } from "./numbers.ts";

function double(value: number): string {
  if (!Number.isFinite(value)) return "null";
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

function iso8601(time: number): string {
  const micro = BigInt(fixed6(time).replace(".", ""));
  const fraction = ((micro % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const date = new Date(Number((micro - fraction) / 1000n));
  return Number.isNaN(date.getTime())
    ? "null"
    : `"${date.toISOString().slice(0, -4)}${String(fraction).padStart(6, "0")}Z"`;
}

const millis = (time: number): bigint => BigInt(fixed6(time).replace(".", "")) / 1000n;

const TIMES: Record<WriterOptions["json_timestamps"], (time: number) => string> = {
  epoch: double,
  millis: (time) => String(millis(time)),
  millis_unsigned: (time) => String(BigInt.asUintN(64, millis(time))),
  iso8601,
};

// JSON allows these unescaped, but a terminal would obey the controls, and some readers end a line at the others.
const string = (text: string): string =>
  JSON.stringify(spellBytes(text)).replace(
    /[\x7f-\x9f\u2028\u2029]/g,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** A column's cell as JSON. */
export function jsonPrinter(
  { kind, container }: Column,
  timestamps: WriterOptions["json_timestamps"],
): (cell: Cell) => string {
  const printers: Partial<Record<AtomKind, (value: never) => string>> = {
    bool: String,
    int: String,
    count: String,
    double,
    interval: double,
    time: TIMES[timestamps],
    port: (value: string) => value.slice(0, value.indexOf("/")),
  };
  const print = (printers[kind] ?? string) as (value: Atom) => string;
  const atom = (cell: Cell): string => (cell === undefined ? "null" : print(cell as Atom));
  return container ? (cell) => (cell === undefined ? "null" : `[${(cell as Cell[]).map(atom).join(",")}]`) : atom;
}

export function jsonFormat(columns: readonly Column[], options: WriterOptions): Format {
  const keys = columns.map(({ name }) => `${string(name)}:`);
  const printers = columns.map((column) => jsonPrinter(column, options.json_timestamps));
  return {
    header: () => "",
    row(cells) {
      let line = "";
      for (const [i, print] of printers.entries()) {
        if (cells[i] !== undefined || options.json_include_unset_fields)
          line += `${line && ","}${keys[i]}${print(cells[i])}`;
      }
      return `{${line}}\n`;
    },
    footer: () => "",
  };
}
