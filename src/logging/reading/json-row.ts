// A row of a JSON log, whose types are known only as far as JSON has them.
import { unspellBytes } from "../../text/bytes.ts";
import { parseTime } from "../../values/time.ts";

const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])(-?\d{16,})(?![\d.eE])/g;

/** Whole numbers that a double would round become text. It throws if the text is not JSON. */
export function parseJson(text: string): unknown {
  const spare = (all: string, digits?: string): string =>
    digits && !Number.isSafeInteger(Number(digits)) ? `"${digits}"` : all;
  const exact = /\d{16}/.test(text) ? text.replace(STRING_OR_LONG_NUMBER, spare) : text;
  if (!exact.includes("\\x")) return JSON.parse(exact);
  return JSON.parse(exact, (_, value) => (typeof value === "string" ? unspellBytes(value) : value));
}

/** Nothing if the line is no JSON object. `ts` comes in seconds, however it was written. */
export function parseJsonRow(line: string): Record<string, unknown> | undefined {
  let row: Record<string, unknown>;
  try {
    if (line[0] !== "{") return undefined;
    row = parseJson(line) as typeof row;
  } catch {
    return undefined;
  }
  const { ts } = row;
  // Milliseconds pass 10^11 in 1973, and seconds in the year 5138.
  if (typeof ts === "number" && ts > 1e11) row.ts = ts / 1000;
  else if (typeof ts === "string") row.ts = parseTime(ts) ?? ts;
  return row;
}
