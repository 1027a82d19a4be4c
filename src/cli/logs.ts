import { Failure, UsageError } from "../errors.ts";
import { type Entry, logNames, readLog } from "../logging/reading/entries.ts";
import { Home } from "../paths.ts";
import { writeOut } from "../streams.ts";
import { csvLine } from "../text/csv.ts";
import { parseAddr } from "../values/addr.ts";
import { parseMac } from "../values/mac.ts";
import { advise } from "../values/nearest.ts";
import { covers, parsePrefix } from "../values/subnet.ts";
import { alignColumns, quote } from "../values/text.ts";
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
  const subnet = wanted.includes("/") ? parsePrefix(wanted) : undefined;
  const fits = (value: unknown): boolean =>
    spellings.includes(asText(value)) ||
    String(value) === wanted ||
    (subnet !== undefined && covers(subnet, String(value)));
  return [field, ({ values }) => [values[field]].flat().some(fits) === !not];
}

/** Gives what turns rows into text. */
function formatter({ json, csv, follow }: LogsOptions, chosen: string[] | undefined): (entries: Entry[]) => string {
  let header = "";
  let above: string[][] = [];
  const shown = ({ values, times }: Entry, name: string): unknown =>
    times.includes(name) && typeof values[name] === "number" ? timeCell(values[name]) : values[name];
  return (entries) => {
    const names = chosen ?? [...new Set(entries.flatMap(({ values }) => Object.keys(values)))];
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

export async function logs(given: string | undefined, options: LogsOptions): Promise<void> {
  const root = new Home(options.home).logs;
  const names = logNames(root);
  if (given === undefined) return writeOut(names.map((name) => `${name}\n`).join(""));
  const name = given.replace(/\.log$/, "");
  const follow = options.follow === true;
  const { since = -Infinity, until = Infinity } = parsePeriod(options);
  const conditions = (options.where ?? []).map(condition);
  if (!names.includes(name) && (!follow || name.includes("/")))
    throw new Failure(`there is no log ${quote(name)}; ${advise(name, names)}`);
  const chosen = options.fields?.split(",");
  const format = formatter(options, chosen);
  const warn = (message: string): void => {
    plainConsole.say("warning", message);
    process.exitCode = 1;
  };
  const fields = new Set<string>();
  let page: Entry[] = [];
  for await (const entries of readLog(root, name, { since, follow, warn })) {
    for (const entry of entries) {
      for (const field in entry.values) fields.add(field);
      const time = entry.values[entry.times[0] ?? ""];
      if (typeof time === "number" && (time < since || time > until)) continue;
      if (conditions.every(([, test]) => test(entry))) page.push(entry);
    }
    if (page.length < PAGE && !(follow && entries.length === 0)) continue;
    await writeOut(format(page));
    page = [];
  }
  const unknown = [...conditions.map(([field]) => field), ...(chosen ?? [])].find((field) => !fields.has(field));
  if (unknown && fields.size > 0)
    throw new Failure(`${name} has no field ${quote(unknown)}; ${advise(unknown, [...fields])}`);
  await writeOut(format(page));
}
