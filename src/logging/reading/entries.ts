// Reads a log's rows back, from its archives and its current file, whichever writer made them.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { causeOf, errorCode } from "../../errors.ts";
import { Tail } from "../../input/tail.ts";
import { shortPath } from "../../paths.ts";
import { openSqlite } from "../../sqlite.ts";
import { readChunks, wholeLines } from "../../streams.ts";
import { unspellBytes } from "../../text/bytes.ts";
import { unescapeZeek, ZeekHeader } from "../../text/zeek.ts";
import { parseTime } from "../../values/time.ts";
import { CURRENT, listArchive, listFolder, parseCurrentName, parseStagedName, STAGING } from "../archive-names.ts";

export interface Entry {
  /** Unset columns are there, as undefined. */
  values: Record<string, unknown>;
  /** The columns that hold times; the first is the row's own. */
  times: readonly string[];
}

const FOLLOW_MS = 200;

function typed(text: string, type: string): unknown {
  if (type === "bool") return text === "T";
  const isNumber = /^(int|count|port|double|time|interval)$/.test(type) && Math.abs(Number(text)) <= 2 ** 53;
  return isNumber ? Number(text) : unescapeZeek(text);
}

function fromRecord(record: Record<string, unknown>): Entry {
  const values = Object.fromEntries(
    Object.entries(record).map(([name, value]) => [
      name,
      typeof value === "string" ? unspellBytes(value) : (value ?? undefined),
    ]),
  );
  const { ts } = values;
  // Milliseconds pass 10^11 in 1973, and seconds in the year 5138.
  if (ts !== undefined)
    values.ts = typeof ts === "number" ? (ts > 1e11 ? ts / 1000 : ts) : (parseTime(String(ts)) ?? ts);
  return { values, times: typeof values.ts === "number" ? ["ts"] : [] };
}

/** Takes one file's text, in whole lines. */
function lineParser(): (text: string) => Entry[] {
  const header = new ZeekHeader();
  let times: string[] = [];
  const field = (text: string | undefined, type = "string"): unknown => {
    const element = /^\w+\[(.*)\]$/.exec(type)?.[1];
    if (text === undefined || text === header.unset) return undefined;
    if (text === header.empty) return element ? [] : "";
    return element ? text.split(header.setSeparator).map((each) => field(each, element)) : typed(text, type);
  };
  const parse = (line: string): Entry | [] => {
    if (line[0] === "#" && header.read(line) === "types")
      times = header.fields.filter((_, i) => header.types[i] === "time");
    if (line === "" || line[0] === "#") return [];
    if (header.fields.length === 0 && line[0] === "{") return fromRecord(JSON.parse(line));
    const fields = line.split(header.separator);
    if (header.fields.length > 0) {
      return {
        times,
        values: Object.fromEntries(header.fields.map((name, i) => [name, field(fields[i], header.types[i])])),
      };
    }
    // The tsv option's one bare line of names.
    [header.fields, header.types, times] = [
      fields,
      fields.map((name) => (name === "ts" ? "time" : "string")),
      fields.filter((name) => name === "ts"),
    ];
    return [];
  };
  return (text) => text.split("\n").flatMap(parse);
}

export async function* readLogFile(file: string): AsyncIterable<Entry[]> {
  if (!/\.sqlite(\.done)?$/.test(file)) {
    const parse = lineParser();
    for await (const lines of wholeLines(readChunks(file))) yield parse(lines.toString());
    return;
  }
  const database = openSqlite(file, { readonly: true });
  try {
    const table = String(database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().get());
    const page = database.prepare(`SELECT * FROM "${table.replaceAll('"', '""')}" WHERE rowid > ? LIMIT 1000`);
    for (let [done, count] = [0, 1]; count > 0; done += count) {
      const rows = page.all(done) as Record<string, unknown>[];
      count = rows.length;
      yield rows.map(fromRecord);
    }
  } finally {
    database.close();
  }
}

/** The names of the logs that a log folder has. */
export function logNames(root: string): string[] {
  const current = listFolder(join(root, CURRENT)).flatMap((name) => parseCurrentName(name) ?? []);
  return [...new Set([...current, ...listArchive(root)].map(({ path }) => path))].sort();
}

export interface ReadOptions {
  /** Files that were closed before this time are passed over. */
  since: number;
  follow: boolean;
  warn(message: string): void;
}

/** In batches, the oldest first. When following, an empty batch says that all has been read for now. */
export async function* readLog(
  root: string,
  name: string,
  { since, follow, warn }: ReadOptions,
): AsyncIterable<Entry[]> {
  const current = join(root, CURRENT, name);
  // The current file is opened first, so that a rotation while the archives are read loses nothing.
  const tail = new Tail(`${current}.log`, { encoding: "utf-8" });
  const next = () =>
    tail
      .next()
      .catch((error) => void (errorCode(error) === "ENOENT" || warn(`${shortPath(current)}.log: ${causeOf(error)}`)));
  let appended = await next();
  const archived = listArchive(root).filter(({ path }) => path === name);
  const staged = listFolder(join(root, STAGING)).filter(
    (file) => parseStagedName(file.replace(/\.done$/, ""))?.path === name,
  );
  const files = [
    // A file ends before the next begins, give or take the hour that autumn repeats.
    ...archived.filter((_, i) => (archived[i + 1]?.opened ?? Infinity) >= since - 3600).map(({ file }) => file),
    ...staged.filter((file) => !staged.includes(`${file}.done`)).map((file) => join(root, STAGING, file)),
    ...[".log.gz", ".sqlite"].map((extension) => current + extension).filter(existsSync),
  ];
  for (const file of files) {
    try {
      yield* readLogFile(file);
    } catch (error) {
      warn(`${shortPath(file)}: ${causeOf(error)}`);
    }
  }
  for (let parse = lineParser(); appended || follow; appended = await next()) {
    if (appended?.fresh) parse = lineParser();
    yield appended ? parse(appended.text) : [];
    if (!appended) await setTimeout(FOLLOW_MS);
  }
  await tail.close();
}
