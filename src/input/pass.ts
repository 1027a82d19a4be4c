// One pass over a reading: every good row as typed cells, and a short account of the bad ones.
import { setImmediate } from "node:timers/promises";
import { type InputProblem, type ReaderOptions, TOLD_IN_FULL } from "../protocol/inputs.ts";
import type { Cell, Column } from "../protocol/types.ts";
import { plural } from "../values/text.ts";
import { BadValue, cellReader } from "./cells.ts";
import { InputError, LIMITS, type Reading } from "./reader.ts";

/** A pass gives way to discovery this often. */
const TURN_MS = 8;

export interface PassOptions {
  /** The source, for messages. */
  name: string;
  columns: readonly Column[];
  options: ReaderOptions;
  /** Added to each line's number. */
  lineOffset?: number;
  signal?: AbortSignal;
}

export interface PassResult {
  good: number;
  bad: number;
  /** The last row of all was a bad one. */
  endsBadly: boolean;
  problems: InputProblem[];
}

/** `take` may refuse a row by throwing a BadValue. */
export async function runPass(
  reading: Reading,
  { name, columns, options, lineOffset = 0, signal }: PassOptions,
  take: (cells: Cell[], line: number) => void,
): Promise<PassResult> {
  const readers = columns.map((column) => cellReader(column, reading.dialect, options));
  const result: PassResult = { good: 0, bad: 0, endsBadly: false, problems: [] };
  let lastBad = 0;
  let turnEnds = performance.now() + TURN_MS;
  for await (const batch of reading.rows) {
    for (const row of batch) {
      try {
        if (row.problem !== undefined) throw new BadValue(row.problem);
        const cells = new Array<Cell>(readers.length);
        for (let i = 0; i < readers.length; i++) cells[i] = (readers[i] as (raw: unknown) => Cell)(row.values[i]);
        take(cells, row.line + lineOffset);
        result.good++;
        result.endsBadly = false;
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        lastBad = row.line + lineOffset;
        result.endsBadly = true;
        if (++result.bad > TOLD_IN_FULL) continue;
        result.problems.push({
          level: "warning",
          message: `row skipped: ${error.message}`,
          location: `${name}:${lastBad}`,
        });
      }
    }
    if (result.good + result.bad > LIMITS.rows) {
      throw new InputError(`it has more than ${plural(LIMITS.rows, "row")}, which is the limit`);
    }
    if (performance.now() < turnEnds) continue;
    await setImmediate(undefined, { signal });
    turnEnds = performance.now() + TURN_MS;
  }
  const [first] = result.problems;
  if (first && result.bad > TOLD_IN_FULL) {
    const cause = first.message.replace("row skipped: ", "");
    const message = `${plural(result.bad, "row")} skipped, from this line to line ${lastBad}; the first because ${cause}`;
    result.problems = [{ ...first, message }];
  }
  return result;
}
