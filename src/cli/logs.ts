import { Failure, UsageError } from "../errors.ts";
import { isDatabase } from "../logging/reading/entries.ts";
import type { Entry } from "../logging/reading/lines.ts";
import { listLogFiles, readLog } from "../logging/reading/series.ts";
import { Home, shortPath } from "../paths.ts";
import { writeOut } from "../streams.ts";
import { csvLine } from "../text/csv.ts";
import { parseAddr } from "../values/addr.ts";
import { parseMac } from "../values/mac.ts";
import { advise } from "../values/nearest.ts";
import { parsePort } from "../values/port.ts";
import { covers, parsePrefix } from "../values/subnet.ts";
import { alignColumns, printable, quote } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { jsonText, timeCell } from "./output.ts";
import { type PeriodFlags, parsePeriod } from "./period.ts";

interface LogsOptions extends PeriodFlags {
  home: string;
  where?: string[];
  fields?: string;
  follow?: boolean;
  json?: boolean;
  csv?: boolean;
}

/** A table is aligned, and its header repeated, in pages of so many rows. */
const PAGE = 10_000;

const asText = (value: unknown): string =>
  value === undefined
    ? "-"
    : typeof value === "boolean"
      ? value
        ? "T"
        : "F"
      : Array.isArray(value)
        ? value.map(asText).join(",")
        : String(value);

function condition(text: string): [field: string, test: (entry: Entry) => boolean] {
  const [, field = "", not, wanted] = /^([^=!]+)(!?)=(.*)$/s.exec(text) ?? [];
  if (wanted === undefined) throw new UsageError(`--where is ${quote(text)}; expected FIELD=VALUE or FIELD!=VALUE`);
  const spellings = [wanted, parseMac(wanted), parseAddr(wanted)];
  // A log has a port's number alone, and 5.0 is 5.
  const number = Number((parsePort(wanted) ?? wanted).replace(/\/.*/, "") || Number.NaN);
  const subnet = wanted.includes("/") ? parsePrefix(wanted) : undefined;
  const fits = (value: unknown): boolean =>
    spellings.includes(asText(value)) ||
    value === number ||
    (typeof value === "boolean" && String(value) === wanted) ||
    (subnet !== undefined && covers(subnet, String(value)));
  return [field, ({ values }) => [values[field]].flat().some(fits) === !not];
}

/** Gives what turns rows into text. */
function formatter({ json, csv, follow }: LogsOptions, chosen: string[] | undefined): (entries: Entry[]) => string {
  let header = "";
  let above: string[][] = [];
  const seen = new Set<string>();
  const shown = ({ values, times }: Entry, name: string): unknown =>
    times.includes(name) && typeof values[name] === "number" ? timeCell(values[name]) : values[name];
  return (entries) => {
    for (const { values } of entries) for (const name in values) seen.add(name);
    const names = chosen ?? [...seen];
    if (entries.length === 0) return "";
    if (json)
      return entries
        .map(({ values }) => `${jsonText(Object.fromEntries(names.map((name) => [name, values[name]])))}\n`)
        .join("");
    const isSet = (name: string): boolean => entries.some(({ values }) => values[name] !== undefined);
    const columns = csv || chosen || follow ? names : names.filter(isSet);
    const isNew = header !== columns.join() || (!csv && !follow);
    header = columns.join();
    const rows = entries.map((entry) => columns.map((name) => shown(entry, name)));
    if (csv) return [...(isNew ? [columns] : []), ...rows].map(csvLine).join("");
    // Rows that come one by one line up with those just before them.
    if (isNew) above = [];
    const cells = [columns, ...above, ...rows.map((row) => row.map(asText))];
    const lines = alignColumns(cells).slice(isNew ? 0 : 1 + above.length);
    above = cells.slice(1).slice(-100);
    return `${lines.join("\n")}\n`;
  };
}

/** Which files a name such as `hosts`, `hosts.log` or `hosts.sqlite` stands for. */
function choose(root: string, given: string, follow: boolean): { name: string; database?: boolean } {
  const all = listLogFiles(root);
  const [, stem = given, extension] = all.some(({ path }) => path === given)
    ? []
    : (/^(.+)\.(log|sqlite)$/.exec(given) ?? []);
  const database = extension === undefined ? undefined : extension === "sqlite";
  const kinds = new Set(all.filter(({ path }) => path === stem).map(({ file }) => isDatabase(file)));
  if (database === undefined ? kinds.size === 0 : !kinds.has(database)) {
    const hint =
      all.length > 0 ? advise(stem, [...new Set(all.map(({ path }) => path))]) : `${shortPath(root)} has none`;
    if (!follow || stem.includes("/")) throw new Failure(`there is no log ${quote(given)}; ${hint}`);
    plainConsole.say("info", `waiting for the first row of ${stem}`);
  } else if (database === undefined && kinds.size > 1) {
    plainConsole.say("info", `reading both text and SQLite files; for one kind, name ${stem}.log or ${stem}.sqlite`);
  }
  return { name: stem, database };
}

export async function logs(given: string | undefined, options: LogsOptions): Promise<void> {
  const root = new Home(options.home).logs;
  if (given === undefined) {
    const names = new Set(listLogFiles(root).map(({ path }) => `${printable(path)}\n`));
    return writeOut([...names].sort().join(""));
  }
  const follow = options.follow === true;
  const { since = -Infinity, until = Infinity } = parsePeriod(options);
  const conditions = (options.where ?? []).map(condition);
  const { name, database } = choose(root, given, follow);
  const chosen = options.fields?.split(",").map((field) => field.trim());
  const format = formatter(options, chosen);
  const warn = (message: string): void => {
    plainConsole.say("warning", message);
    process.exitCode = 1;
  };
  const fields = new Set<string>();
  let isSparse = false;
  let isChecked = false;
  const checkFields = (): void => {
    if (isChecked || fields.size === 0) return;
    isChecked = true;
    const unknown = [...conditions.map(([field]) => field), ...(chosen ?? [])].find((field) => !fields.has(field));
    if (unknown === undefined) return;
    const hint = `${quote(unknown)}; ${advise(unknown, [...fields])}`;
    // JSON leaves unset columns out, so the name may well be right.
    if (isSparse) plainConsole.say("warning", `no row of ${name} has a field ${hint}`);
    else throw new Failure(`${name} has no field ${hint}`);
  };
  let page: Entry[] = [];
  for await (const entries of readLog(root, name, { database, since, follow, warn })) {
    for (const entry of entries) {
      for (const field in entry.values) fields.add(field);
      isSparse ||= entry.sparse === true;
      const time = entry.values[entry.times[0] ?? ""];
      if (typeof time === "number" && (time < since || time > until)) continue;
      if (conditions.every(([, test]) => test(entry))) page.push(entry);
    }
    const hasCaughtUp = entries.length === 0;
    if (hasCaughtUp) checkFields();
    if (hasCaughtUp && Date.now() / 1000 > until + 1) break;
    if (page.length < PAGE && !hasCaughtUp) continue;
    await writeOut(format(page));
    page = [];
  }
  checkFields();
  await writeOut(format(page));
}
