import { openSqlite } from "../../sqlite.ts";
import { unspellBytes } from "../../text/bytes.ts";
import { requireColumns } from "../columns.ts";
import { InputError, inBatches, type RawRow, type Reader, type ReadRequest } from "../reader.ts";
import { TYPED } from "./records.ts";

/** A row's `line` is its number in the result. */
function* rows({ path, columns, options }: ReadRequest): Iterable<RawRow> {
  const database = openSqlite(path, { readonly: true, timeout: 200 });
  try {
    const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all() as string[];
    if (!options.query && tables.length !== 1) {
      throw new InputError(`the option query must say what to read; the tables are ${tables.join(", ") || "none"}`);
    }
    const statement = database.prepare(options.query ?? `SELECT * FROM "${tables[0]?.replaceAll('"', '""')}"`);
    // ATTACH and VACUUM INTO, which reach other files, return no rows.
    if (!statement.reader || !statement.readonly) throw new InputError("the query must be a SELECT");
    const places = requireColumns(
      statement.columns().map(({ name }) => name),
      columns,
    );
    let line = 0;
    for (const row of statement.raw().safeIntegers().iterate() as Iterable<unknown[]>) {
      const values = places.map((place, i) => {
        const value = Buffer.isBuffer(row[place]) ? String(row[place]) : row[place];
        return columns[i]?.container && typeof value === "string" ? parseList(value) : value;
      });
      yield { line: ++line, values };
    }
  } finally {
    database.close();
  }
}

function parseList(text: string): unknown {
  try {
    return text[0] === "[" ? JSON.parse(text.replace(/(?<=[[,])(-?\d{16,20})(?=[,\]])/g, '"$1"')) : text;
  } catch {
    return text;
  }
}

export const sqliteReader: Reader = {
  recognises: (_name, start) => start.startsWith("SQLite format 3\0"),
  binary: true,
  read: (request) => ({ dialect: { ...TYPED, unescape: unspellBytes }, rows: inBatches(rows(request)) }),
};
