// Turns a reader's values into the cells of typed columns.
import type { ReaderOptions } from "../protocol/inputs.ts";
import { type Atom, type Cell, type Column, EXPECTED } from "../protocol/types.ts";
import { quote } from "../values/text.ts";
import { Ambiguous, ATOM_READERS } from "./atoms.ts";
import type { Dialect } from "./reader.ts";

/** The row must be skipped. */
export class BadValue {
  constructor(readonly message: string) {}
}

/** What converts one column's values. It throws a BadValue. */
export function cellReader(column: Column, dialect: Dialect, options: ReaderOptions): (raw: unknown) => Cell {
  const { name, kind, container, optional } = column;
  const { exact, unguard, unescape: undo } = dialect;
  const unset = options.unset_field ?? dialect.unset;
  const empty = options.empty_field ?? dialect.empty;
  const separator = options.set_separator ?? dialect.setSeparator;
  const isText = kind === "string" || kind === "enum";
  const read = ATOM_READERS[kind];
  const forText = { decimal: options.decimal ?? dialect.decimal, date_order: options.date_order, exact };
  // In a spreadsheet's file, a dash where a text must be is that text.
  const dashIsText = isText && !optional && !undo && options.unset_field === undefined;

  const refuse = (raw: unknown, why = `expected ${EXPECTED[kind]}`): never => {
    throw new BadValue(`column ${name} is ${raw === undefined ? "unset" : quote(raw)}; ${why}`);
  };

  const atom = (raw: unknown): Atom => {
    if (typeof raw === "string") {
      const text = undo && raw.includes("\\") ? undo(raw) : raw;
      if (isText) return raw === empty ? "" : unguard ? unguard(text) : text;
      try {
        return read(exact ? text.trim() : text, forText) ?? refuse(raw);
      } catch (error) {
        throw error instanceof Ambiguous ? refuse(raw, error.message) : error;
      }
    }
    if (typeof raw === "object") return refuse(raw);
    if (typeof raw === "number" && kind === "double") return raw;
    return read(String(raw), { decimal: ".", exact: true }) ?? refuse(raw);
  };

  const element = (raw: unknown): Atom | undefined =>
    raw === null || raw === undefined || raw === unset ? undefined : atom(raw);

  const elements = (raw: unknown): Cell => {
    let parts: unknown[] = Array.isArray(raw) ? raw : [raw];
    if (typeof raw === "string") {
      parts = raw === "" || raw === empty ? [] : raw.split(separator);
      // In Zeek's files `a,` has an empty second element.
      if (!exact) parts = parts.map((part) => (part as string).trim()).filter((part) => part || (undo && isText));
    }
    const cells = parts.map(element);
    return container === "set" ? [...new Set(cells)].filter((cell) => cell !== undefined) : cells;
  };

  return (given) => {
    const raw = typeof given === "string" && !exact ? given.trim() : given;
    const isBlank = raw === "" && (!exact || (!isText && !container));
    if (raw === undefined || raw === null || (raw === unset && !dashIsText) || isBlank) {
      if (optional) return undefined;
      if (!isBlank || (!isText && !container)) return refuse(isBlank ? "" : undefined);
    }
    return container ? elements(raw) : atom(raw);
  };
}
