// SQLite queries. One that never ends cannot be interrupted, even in a thread, so each has a process of its own.
import { createRequire } from "node:module";
import { ProgramError, runProgram } from "../../programs.ts";
import { unspellBytes } from "../../text/bytes.ts";
import { requireColumns } from "../columns.ts";
import { InputError, inBatches, LIMITS, linesOf, type RawRow, type Reader, type ReadRequest } from "../reader.ts";
import { parseJson } from "./json.ts";
import { TYPED } from "./records.ts";

/** Prints the names of the columns and then each row, as JSON lines. Its own failure is the last line of stderr. */
const QUERY = String.raw`
const [driver, path, query] = process.argv.slice(1);
const plain = (value) =>
  typeof value === "bigint" ? (Number.isSafeInteger(Number(value)) ? Number(value) : String(value))
  : value === Infinity ? "inf" : value === -Infinity ? "-inf" : Buffer.isBuffer(value) ? String(value) : value;
const write = (text) => new Promise((resolve) => process.stdout.write(text, resolve));
(async () => {
  const database = new (require(driver))(path, { readonly: true, timeout: 2000 });
  const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'").pluck().all();
  if (!query && tables.length !== 1) throw new Error("the option query must say what to read; the tables are " + (tables.join(", ") || "none"));
  const statement = database.prepare(query || 'SELECT * FROM "' + tables[0].replaceAll('"', '""') + '"');
  // ATTACH and VACUUM INTO, which reach other files, return no rows.
  if (!statement.reader || !statement.readonly) throw new Error("the query must be a SELECT");
  let text = JSON.stringify(statement.columns().map(({ name }) => name)) + "\n";
  for (const row of statement.raw().safeIntegers().iterate()) {
    text += JSON.stringify(row.map(plain)) + "\n";
    if (text.length > 65536) [text] = ["", await write(text)];
  }
  await write(text);
})().catch((error) => {
  console.error(error.message.replace(/\s+/g, " "));
  process.exitCode = 1;
});`;

async function runQuery({ path, options, seconds = 60, signal }: ReadRequest): Promise<string> {
  const driver = createRequire(import.meta.url).resolve("better-sqlite3");
  const command = [process.execPath, "-e", QUERY, "--", driver, path, options.query ?? ""];
  try {
    return String(await runProgram(command, { seconds, signal, maxBytes: LIMITS.bytes }));
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
    const how = error.message.slice(process.execPath.length);
    throw new InputError(error.exitCode === 1 ? how.replace(/^.*?: /, "") : `the query${how}`);
  }
}

/** A row's `line` is its number in the result. */
function* rows(output: string, { columns }: ReadRequest): Iterable<RawRow> {
  const start = output.indexOf("\n") + 1;
  const places = requireColumns(JSON.parse(output.slice(0, start)), columns);
  for (const [content, line] of linesOf(output, start)) {
    const row = JSON.parse(content) as unknown[];
    yield { line, values: places.map((place, i) => (columns[i]?.container ? parseList(row[place]) : row[place])) };
  }
}

function parseList(value: unknown): unknown {
  try {
    return typeof value === "string" && value[0] === "[" ? parseJson(value) : value;
  } catch {
    return value;
  }
}

export const sqliteReader: Reader = {
  recognises: (_name, start) => start.startsWith("SQLite format 3\0"),
  binary: true,
  read: async (request) => ({
    dialect: { ...TYPED, unescape: unspellBytes },
    rows: inBatches(rows(await runQuery(request), request)),
  }),
};
