import { statSync } from "node:fs";
import { causeOf, Failure, UsageError } from "../errors.ts";
import { Cutter } from "../logging/reading/cut.ts";
import { readChunks, wholeLines, writeOut } from "../streams.ts";
import { printable } from "../values/text.ts";

interface Flags {
  /** The last of -c, -C, -m and -M. */
  header?: string;
  /** The last of -d, -D, -u and -U. */
  time?: { utc: boolean; format?: string };
  F?: string;
  n?: boolean;
}

/** Columns have dots too, so a file is what has a slash, or exists and is named like a log. */
function isFile(argument: string): boolean {
  if (argument === "-" || argument.includes("/")) return true;
  return (
    /\.(log|gz|jsonl?|tsv)$/.test(argument) &&
    (/\.(log|gz)$/.test(argument) || statSync(argument, { throwIfNoEntry: false }) !== undefined)
  );
}

async function timeFormatter({ utc, format }: NonNullable<Flags["time"]>): Promise<(seconds: number) => string> {
  const { default: local } = await import("strftime");
  const strftime = utc ? local.utc() : local;
  const pattern = format ?? process.env.ZEEK_CUT_TIMEFMT ?? "%Y-%m-%dT%H:%M:%S%z";
  let last: [seconds: number, text: string] = [-1, ""];
  return (seconds) => {
    if (seconds !== last[0]) last = [seconds, strftime(pattern, new Date(seconds * 1000))];
    return last[1];
  };
}

export async function cut(words: string[], { header = "", time, F: separator, n = false }: Flags): Promise<void> {
  if (separator !== undefined && Buffer.byteLength(separator) !== 1)
    throw new UsageError("-F takes a single character");
  const files = words.filter(isFile);
  const cutter = new Cutter({
    columns: words.filter((word) => !files.includes(word)),
    invert: n,
    headers: /[CM]/.test(header) ? Infinity : header.length,
    minimal: /m/i.test(header),
    separator,
    formatTime: time && (await timeFormatter(time)),
    warn: (message) => process.stderr.write(`lanwarden: ${printable(message)}\n`),
  });
  for (const file of files.length > 0 ? files : ["-"]) {
    cutter.nextFile();
    try {
      for await (const lines of wholeLines(readChunks(file))) await writeOut(cutter.cut(lines));
    } catch (error) {
      throw new Failure(`${file === "-" ? "stdin" : file}: ${causeOf(error)}`);
    }
  }
}
