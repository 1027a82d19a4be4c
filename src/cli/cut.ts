import { statSync } from "node:fs";
import { causeOf, UsageError } from "../errors.ts";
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
  const pattern = format ?? process.env.ZEEK_CUT_TIMEFMT ?? process.env.BRO_CUT_TIMEFMT ?? "%Y-%m-%dT%H:%M:%S%z";
  if (pattern === "") throw new UsageError("the time format cannot be empty");
  return (await import("../logging/reading/strftime.ts")).timeFormatter(pattern, utc);
}

const warn = (message: string): void => void process.stderr.write(`lanwarden: ${printable(message)}\n`);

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
    warn,
  });
  for (const file of files.length > 0 ? files : ["-"]) {
    cutter.nextFile();
    try {
      for await (const lines of wholeLines(readChunks(file))) {
        await writeOut(cutter.cut(lines));
        if (cutter.failure) throw new Error(cutter.failure);
      }
    } catch (error) {
      // As with cat, one bad file does not hide the others.
      warn(`${file === "-" ? "stdin" : file}: ${causeOf(error)}`);
      process.exitCode = 1;
    }
  }
}
