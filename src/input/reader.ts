// What every reader is: it finds a source's rows, and leaves their values as the source has them.
import type { ReaderOptions } from "../protocol/inputs.ts";
import type { Column } from "../protocol/types.ts";

/** Nothing of this pass can be used. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** A row has one value for each column that was asked for: text, a JSON value, or nothing. */
export type RawRow = { line: number; values: unknown[]; problem?: undefined } | { line: number; problem: string };

/** How a source spells its values. */
export interface Dialect {
  /** What stands for an unset value, and for an empty one. */
  unset?: string;
  empty?: string;
  setSeparator: string;
  /** Undoes the source's escapes. */
  unescape?: (text: string) => string;
  /** Undoes, in texts alone, what kept a spreadsheet from taking them for formulas. */
  unguard?: (text: string) => string;
  /** A program wrote it, so spaces and empty strings are meant. */
  exact: boolean;
  /** The decimal mark, where the format settles it. */
  decimal?: "." | ",";
}

export interface Reading {
  dialect: Dialect;
  /** In batches, between which other work gets its turn. */
  rows: Iterable<RawRow[]> | AsyncIterable<RawRow[]>;
  /** The text before the first row. With it in front, text that is appended later can be read alone. */
  preamble?: string;
}

export interface ReadRequest {
  /** The file, for a reader that opens it itself. */
  path: string;
  /** The content, decoded and with LF ending its lines. Empty for a reader that is `binary`. */
  text: string;
  columns: readonly Column[];
  options: ReaderOptions;
  /** How long a program that the reader starts may run, and what ends it sooner. */
  seconds?: number;
  signal?: AbortSignal;
}

export interface Reader {
  /** Whether a file of this name, which starts with this text, is of this format. */
  recognises?(name: string, start: string): boolean;
  /** It opens the file itself. */
  binary?: boolean;
  /** Each line stands alone, so a growing file can be followed. */
  streams?: boolean;
  /** It throws an InputError, now or while the rows are taken, if the source as a whole cannot be used. */
  read(request: ReadRequest): Reading | Promise<Reading>;
}

export const LIMITS = { bytes: 256 << 20, rows: 5_000_000, lineLength: 1 << 20 };

const BATCH = 1024;

export function* inBatches(rows: Iterable<RawRow>): Iterable<RawRow[]> {
  let batch: RawRow[] = [];
  for (const row of rows) {
    if (batch.push(row) < BATCH) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** The lines from an offset on, each with its number. */
export function* linesOf(text: string, from = 0, firstLine = 1): Iterable<[text: string, line: number]> {
  for (let at = from, line = firstLine; at < text.length; line++) {
    const found = text.indexOf("\n", at);
    const end = found < 0 ? text.length : found;
    if (end - at > LIMITS.lineLength) throw new InputError("the line is longer than 1 MB, which is the limit", line);
    yield [text.slice(at, end), line];
    at = end + 1;
  }
}
