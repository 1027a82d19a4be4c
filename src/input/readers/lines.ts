// The two readers of plain lines: whole ones, and `name value` pairs.
import { InputError, inBatches, linesOf, type RawRow, type Reader } from "../reader.ts";
import { TYPED } from "./records.ts";

export const rawReader: Reader = {
  streams: true,
  read({ text, columns, options: { record_separator: separator } }) {
    if (columns.length !== 1) throw new InputError(`the raw reader gives one column, not ${columns.length}`);
    const isText = columns[0]?.kind === "string";
    function* rows(): Iterable<RawRow> {
      const parts = separator ? text.split(separator) : [];
      if (parts.at(-1) === "") parts.pop();
      const records = separator ? parts.map((part, i) => [part, i + 1] as const) : linesOf(text);
      // A list of addresses has comments and gaps; to a script that wants text, every line counts.
      for (const [record, line] of records) {
        const value = isText ? record : record.replace(/#.*/, "").trim();
        if (isText || value) yield { line, values: [value] };
      }
    }
    return { dialect: TYPED, rows: inBatches(rows()), preamble: "" };
  },
};

/** Quotes keep spaces and `#` in a value. Without them, ` # ` starts a comment. */
const plainValue = (text: string): string =>
  /^"([^"]*)"(\s+#.*)?$/.exec(text)?.[1] ?? text.replace(/(^|\s)#(\s.*|$)/, "").trimEnd();

/** Zeek's config files. The first column gets the name and the second the value. */
export const configReader: Reader = {
  streams: true,
  read({ text }) {
    function* rows(): Iterable<RawRow> {
      for (const [content, line] of linesOf(text)) {
        const [, name, value = ""] = /^([^\s#=][^\s=]*?)(?:\s*=\s*|:?\s+|$)(.*)$/.exec(content.trim()) ?? [];
        if (name) yield { line, values: [name, plainValue(value), line] };
      }
    }
    return { dialect: TYPED, rows: inBatches(rows()), preamble: "" };
  },
};
