import { statSync } from "node:fs";
import type { AtomKind, Cell, Column } from "../../protocol/types.ts";
import { openSqlite } from "../../sqlite.ts";
import { spellBytes } from "../../text/bytes.ts";
import { jsonPrinter } from "../formats/json.ts";
import type { LogDescription, LogWriter } from "./writer.ts";

/** Each has the affinity that its values need, and tells a reader what they mean. */
const SQL_TYPES: Partial<Record<AtomKind, string>> = {
  bool: "BOOLEAN",
  int: "INTEGER",
  count: "INTEGER",
  port: "INTEGER",
  double: "REAL",
  time: "TIME REAL",
  interval: "REAL",
};

const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function binder(column: Column): (cell: Cell) => unknown {
  if (column.container) return jsonPrinter(column, "epoch");
  if (column.kind === "bool") return Number;
  if (column.kind === "port") return (cell) => Number.parseInt(cell as string, 10);
  return (cell) => {
    if (typeof cell === "string") return spellBytes(cell);
    // SQLite's integers end at 2^63 and it has no NaN. It would round such a count's text, but not its bytes.
    if (typeof cell === "bigint" && cell >= 2n ** 63n) return Buffer.from(String(cell));
    return Number.isNaN(cell) ? "nan" : cell;
  };
}

/** PATH.sqlite, with one table named PATH. Sets and vectors are JSON arrays. */
export function sqliteWriter({ path, columns }: LogDescription): LogWriter {
  const declarations = columns.map(
    (column) => `${identifier(column.name)} ${column.container ? "JSON TEXT" : (SQL_TYPES[column.kind] ?? "TEXT")}`,
  );
  // SQLite keeps such names for itself.
  const table = identifier(path.replace(/^(?=sqlite_)/i, "_"));
  const binders = columns.map(binder);
  return {
    extension: ".sqlite",
    append(file, rows) {
      const database = openSqlite(file, { timeout: 100 });
      try {
        database.pragma("synchronous = OFF");
        database.transaction(() => {
          database.exec(`CREATE TABLE IF NOT EXISTS ${table} (${declarations.join(", ")})`);
          const insert = database.prepare(`INSERT INTO ${table} VALUES (${columns.map(() => "?")})`);
          for (const row of rows) insert.run(binders.map((bind, i) => (row[i] === undefined ? null : bind(row[i]))));
        })();
      } finally {
        database.close();
      }
      return statSync(file).size;
    },
    finish() {},
  };
}
