import type { WriterOptions } from "../../protocol/logs.ts";
import type { Atom, AtomKind, Cell, Column } from "../../protocol/types.ts";
import { formatStamp } from "../../values/time.ts";
import { createEscaper, escapeFirst, escapeHeader } from "./escape.ts";
import type { Format } from "./format.ts";
import { fixed6, formatDouble } from "./numbers.ts";

/** The type's name in `#types`. Zeek has no MAC type. */
export function zeekType({ kind, container }: Column): string {
  const name = kind === "mac" ? "string" : kind;
  return container ? `${container}[${name}]` : name;
}

function atomPrinter(
  kind: AtomKind,
  escapeText: (text: string) => string,
  separators: string,
): (value: never) => string {
  const print: Partial<Record<AtomKind, (value: never) => string>> = {
    bool: (value: boolean) => (value ? "T" : "F"),
    int: String,
    count: String,
    double: formatDouble,
    time: fixed6,
    interval: fixed6,
    port: (value: string) => value.slice(0, value.indexOf("/")),
  };
  const plain = print[kind];
  if (!plain) return escapeText;
  return /[\w.-]/.test(separators) ? (value) => escapeText(plain(value)) : plain;
}

export function asciiFormat(path: string, columns: readonly Column[], options: WriterOptions): Format {
  const { separator, set_separator, empty_field, unset_field, meta_prefix } = options;
  const escapeText = createEscaper(options, false);
  const escapeElement = createEscaper(options, true);
  const printers = columns.map(({ kind, container }) => {
    const print = atomPrinter(kind, container ? escapeElement : escapeText, separator + set_separator) as (
      value: Atom,
    ) => string;
    if (!container) return print;
    return (elements: (Atom | undefined)[]): string =>
      elements.length === 0
        ? empty_field
        : elements.map((each) => (each === undefined ? unset_field : print(each))).join(set_separator);
  }) as ((cell: Cell) => string)[];

  const names = columns.map(({ name }) => escapeText(name)).join(separator);
  const meta = (name: string, value: string): string => `${meta_prefix}${name}${separator}${value}\n`;
  const hasMeta = options.include_meta && !options.tsv;
  return {
    header(opened) {
      if (!hasMeta) return options.tsv ? `${names}\n` : "";
      return [
        `${meta_prefix}separator ${escapeHeader(separator)}\n`,
        ...Object.entries({ set_separator, empty_field, unset_field, path }).map(([name, value]) =>
          meta(name, escapeHeader(value)),
        ),
        meta("open", formatStamp(opened)),
        meta("fields", names),
        meta("types", columns.map(zeekType).join(separator)),
      ].join("");
    },
    row(cells) {
      let line = "";
      for (let i = 0; i < printers.length; i++) {
        const cell = cells[i];
        const text = cell === undefined ? unset_field : (printers[i] as (cell: Cell) => string)(cell);
        if (i > 0) line += separator + text;
        else line = meta_prefix !== "" && text.startsWith(meta_prefix) ? escapeFirst(text) : text;
      }
      return `${line}\n`;
    },
    footer: (closed) => (hasMeta ? meta("close", formatStamp(closed)) : ""),
  };
}
