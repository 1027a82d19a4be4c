import type { Level } from "../../src/protocol/report.ts";
import { effect } from "./runtime/output.ts";
import { caller, report } from "./runtime/reports.ts";

function plain(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof Error) return String(value);
  const iterable = typeof value === "object" && value !== null && !Array.isArray(value) && Symbol.iterator in value;
  return iterable ? [...(value as Iterable<unknown>)] : value;
}

/** Objects as JSON, with sets, maps and tables as lists. */
export function show(value: unknown): string {
  if (typeof value !== "object" || value === null || value instanceof Error || value instanceof RegExp)
    return String(value);
  try {
    return JSON.stringify(value, plain);
  } catch {
    return "[an object that contains itself]";
  }
}

/**
 * Writes one line to stdout: the values with spaces between them, objects as JSON.
 * @example print("new:", host.ip, host.ips);
 */
export function print(...values: unknown[]): void {
  effect({ kind: "print", text: values.map(show).join(" ") });
}

const reporter =
  (level: Level) =>
  (...values: unknown[]): void =>
    report(level, values.map(show).join(" "), caller());

/** `log` and `debug` print. The others write to reporter.log, with the script's line. */
export const scriptConsole = {
  log: print,
  debug: print,
  info: reporter("info"),
  warn: reporter("warning"),
  error: reporter("error"),
};
