// CSV, TSV and Zeek's input files, as people write them and as spreadsheets save them.
import { Readable } from "node:stream";
import { unescapeZeek } from "../../text/zeek.ts";
import { plural } from "../../values/text.ts";
import { requireColumns } from "../columns.ts";
import { InputError, inBatches, LIMITS, linesOf, type RawRow, type Reader, type ReadRequest } from "../reader.ts";
import { findHeader, type Header, SPACES, splitSpaces } from "./header.ts";

const CHUNK = 1 << 16;

type RowMaker = (fields: string[], line: number) => RawRow | undefined;

const isBlank = (field: string): boolean => field.trim() === "";

/** Tabs that were doubled to line columns up leave a value under no name. It is put back if the count allows. */
function realign(fields: string[], names: string[]): string[] {
  if (fields.every((field, i) => names[i] || isBlank(field))) return fields;
  const filled = fields.filter((field) => !isBlank(field));
  if (filled.length !== names.filter(Boolean).length) return fields;
  return names.map((name) => (name ? (filled.shift() as string) : ""));
}

function rowMaker({ names, separator }: Header, { columns }: ReadRequest, places: number[]): RowMaker {
  const needed = Math.max(0, ...places.filter((_, i) => !columns[i]?.optional)) + 1;
  const width = names.findLastIndex(Boolean) + 1;
  const hasGaps = names.includes("");
  return (given, line) => {
    let fields = separator === "\t" && (hasGaps || given.length > width) ? realign(given, names) : given;
    if (fields.length !== width) {
      if (fields.every(isBlank)) return undefined;
      const spaced = separator === "\t" && fields.length < width ? splitSpaces(fields.join("\t"), width) : [];
      if (spaced.length === width && (fields.length < needed || fields.length === 1)) fields = spaced;
      // A field too many has pushed the later ones into the wrong columns.
      const shifted = fields.length > names.length && !fields.slice(names.length).every(isBlank);
      if (fields.length < needed || (shifted && separator !== "\t") || (separator === SPACES && fields.length > 1)) {
        const hint = /^[\t ]$/.test(separator) ? "; columns are separated by one tab" : "";
        return { line, problem: `it has ${plural(fields.length, "field")} where the header has ${width}${hint}` };
      }
    } else if (isBlank(fields[0] as string) && fields.every(isBlank)) return undefined;
    // Files that were joined have their header more than once.
    if (fields[0] === names[0] && names.every((name, i) => fields[i] === name)) return undefined;
    return { line, values: places.map((place) => fields[place]) };
  };
}

/** In a file without Zeek's escapes, a full row whose first field starts with `#` and a digit is data: `#12,Ann`. */
const isComment = (text: string, zeek: boolean): boolean => /^\s*#/.test(text) && (zeek || !/^#\d/.test(text));

function* plainRows(text: string, header: Header, makeRow: RowMaker): Iterable<RawRow> {
  const { separator, names, zeek } = header;
  for (const [content, line] of linesOf(text, header.end, header.line + 1)) {
    if (content === "" || isComment(content, zeek)) continue;
    const row = makeRow(separator === SPACES ? splitSpaces(content, names.length) : content.split(separator), line);
    if (row) yield row;
  }
}

async function* quotedRows(text: string, header: Header, makeRow: RowMaker): AsyncIterable<RawRow[]> {
  const { parse } = await import("csv-parse");
  const bytes = Buffer.from(text.slice(header.end));
  const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, i) =>
    bytes.subarray(i * CHUNK, (i + 1) * CHUNK),
  );
  const parser = parse({
    delimiter: header.separator,
    record_delimiter: "\n",
    relax_quotes: true,
    relax_column_count: true,
    ltrim: header.separator !== "\t",
    max_record_size: LIMITS.lineLength,
    raw: true,
  });
  let line = header.line + 1;
  let batch: RawRow[] = [];
  let failure: Error | undefined;
  parser.on("error", (error) => (failure = error));
  parser.on("data", ({ record, raw }: { record: string[]; raw: string }) => {
    // Spaces after a closing quote make the parser keep the quotes.
    const fields = record.map((field) => (field[0] === '"' ? field.replace(/^"(.*)"\s+$/s, "$1") : field));
    const row = isComment(raw, header.zeek) ? undefined : makeRow(fields, line);
    if (row) batch.push(row);
    line += raw.split("\n").length - 1;
  });
  for await (const chunk of Readable.from(chunks)) {
    await new Promise((resolve) => parser.write(chunk, resolve));
    if (failure) break;
    yield batch;
    batch = [];
  }
  if (!failure) await new Promise((resolve) => parser.on("close", resolve).end());
  if (failure) throw new InputError("a quote is opened here and never closed, or the row is longer than 1 MB", line);
  yield batch;
}

function givenHeader({ text, options }: ReadRequest, names: string[]): Header {
  const first = /^[^#\n].*/m.exec(text)?.[0] ?? "";
  const guessed = ["\t", ",", ";"].find((each) => first.includes(each)) ?? (names.length > 1 ? SPACES : "\t");
  return { names, separator: options.separator ?? guessed, zeek: false, line: 0, end: 0 };
}

/** Spreadsheets separate by semicolons where the comma is the decimal mark. A list such as `80,443` shows nothing. */
function hasDecimalCommas({ text, columns }: ReadRequest, { end }: Header, places: number[]): boolean {
  const numeric = places.filter(
    (_, i) => !columns[i]?.container && /^(double|interval|time)$/.test(columns[i]?.kind ?? ""),
  );
  const lines = text.slice(end, end + CHUNK).split("\n");
  return lines.some((line) =>
    line.split(";").some((field, i) => numeric.includes(i) && /^[ "]*-?[\d.]+,\d+[ "]*$/.test(field)),
  );
}

/** Zeek knows no quotes, but a spreadsheet that has saved its file may have put them around every field. */
function hasLiteralQuotes(text: string, { separator, zeek, end }: Header): boolean {
  if (separator === SPACES) return true;
  if (!zeek || separator !== "\t" || text.slice(0, end).includes('"')) return false;
  return !/^"[^"\t]*"(\t"[^"\t]*")+$/.test(/^[^#\n].*/m.exec(text.slice(end, end + CHUNK))?.[0] ?? "");
}

export const delimitedReader: Reader = {
  streams: true,
  read(request) {
    const { text, columns, options } = request;
    const header = options.header ? givenHeader(request, options.header) : findHeader(text, columns, options);
    const { separator, zeek, end } = header;
    const places = requireColumns(header.names, columns, header.line);
    const makeRow = rowMaker(header, request, places);
    const quoted = text.includes('"', end) && !hasLiteralQuotes(text, header);
    return {
      dialect: {
        unset: "-",
        empty: "(empty)",
        setSeparator: ",",
        exact: false,
        unescape: zeek ? unescapeZeek : undefined,
        decimal: separator === ";" && hasDecimalCommas(request, header, places) ? "," : undefined,
      },
      rows: quoted ? quotedRows(text, header, makeRow) : inBatches(plainRows(text, header, makeRow)),
      preamble: text.slice(0, end),
    };
  },
};
