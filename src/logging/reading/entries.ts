// Reads the rows of one log file back, whichever writer made it, also while it grows and after it has been moved.
import { closeSync, fstatSync, openSync, read, statSync } from "node:fs";
import { promisify } from "node:util";
import { shortPath } from "../../paths.ts";
import { openSqlite } from "../../sqlite.ts";
import { unpackChunks, wholeLines } from "../../streams.ts";
import { unspellBytes } from "../../text/bytes.ts";
import { parseJson } from "./json-row.ts";
import { type Entry, LineParser } from "./lines.ts";

export interface OpenLog {
  readonly inode: number;
  /** The rows that it has not given yet. It may be called again after it has thrown. */
  read(): AsyncIterable<Entry[]>;
  close(): void;
}

const CHUNK = 1 << 18;
/** Bad lines of one file past this many are skipped in silence. */
const MAX_WARNINGS = 5;

async function* range(descriptor: number, from: number, to: number): AsyncIterable<Buffer> {
  for (let at = from; at < to; ) {
    const size = Math.min(CHUNK, to - at);
    const { buffer, bytesRead } = await promisify(read)(descriptor, Buffer.allocUnsafe(size), 0, size, at);
    if (bytesRead === 0) return;
    at += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

function openText(file: string, growing: boolean, warn: (message: string) => void): OpenLog {
  const descriptor = openSync(file, "r");
  let warnings = 0;
  const skip = (line: number, why: string): void => {
    if (++warnings <= MAX_WARNINGS) warn(`${shortPath(file)}:${line}: row skipped: ${why}`);
  };
  let parser = new LineParser(skip);
  /** The start of a line or of a gzip member, and how many bytes of text after it have been given. */
  let [offset, given] = [0, 0];
  return {
    inode: fstatSync(descriptor).ino,
    async *read() {
      const { size } = fstatSync(descriptor);
      if (size < offset) [offset, given, parser] = [0, 0, new LineParser(skip)];
      let seen = 0;
      for await (const lines of wholeLines(unpackChunks(range(descriptor, offset, size)), growing)) {
        const fresh = lines.subarray(Math.max(0, given - seen));
        seen += lines.length;
        given = Math.max(given, seen);
        const entries = parser.parse(fresh.toString());
        if (entries.length > 0) yield entries;
      }
      [offset, given] = [file.endsWith(".gz") ? size : offset + given, 0];
    },
    close: () => closeSync(descriptor),
  };
}

function sqlValue(value: unknown, type: string | null): unknown {
  if (value === null) return undefined;
  if (typeof value === "bigint") {
    if (type === "BOOLEAN") return value !== 0n;
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  if (typeof value === "number") return value;
  return type === "JSON TEXT" ? parseJson(String(value)) : unspellBytes(String(value));
}

function openDatabase(file: string): OpenLog {
  const { ino } = statSync(file);
  const database = openSqlite(file, { readonly: true });
  let last: unknown = 0;
  return {
    inode: ino,
    async *read() {
      const table = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().get();
      if (typeof table !== "string") return;
      // In pages, since the monitor cannot write while a query runs.
      const page = database
        .prepare(`SELECT _rowid_, * FROM "${table.replaceAll('"', '""')}" WHERE _rowid_ > ? LIMIT 1000`)
        .raw()
        .safeIntegers();
      const columns = page.columns().slice(1);
      const times = columns.filter(({ type }) => type === "TIME REAL").map(({ name }) => name);
      for (;;) {
        const rows = page.all(last) as unknown[][];
        if (rows.length === 0) return;
        last = rows.at(-1)?.[0];
        yield rows.map((row) => ({
          values: Object.fromEntries(columns.map(({ name, type }, i) => [name, sqlValue(row[i + 1], type)])),
          times,
        }));
      }
    },
    close: () => database.close(),
  };
}

export const isDatabase = (file: string): boolean => /\.sqlite(\.done)?$/.test(file);

export function openLog(file: string, growing: boolean, warn: (message: string) => void): OpenLog {
  return isDatabase(file) ? openDatabase(file) : openText(file, growing, warn);
}

/** The rows of a finished file. Lines that are no rows are skipped, and `warn` hears of them. */
export async function* readLogFile(file: string, warn = (_message: string): void => {}): AsyncIterable<Entry[]> {
  const log = openLog(file, false, warn);
  try {
    yield* log.read();
  } finally {
    log.close();
  }
}
