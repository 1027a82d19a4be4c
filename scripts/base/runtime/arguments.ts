// Scripts are not type-checked when they load, so the API checks what it is given.
import { type Interval, parseInterval } from "../../../src/values/interval.ts";
import { advise } from "../../../src/values/nearest.ts";
import { quote } from "../../../src/values/text.ts";

export function textArgument(value: unknown, what: string): string {
  if (typeof value !== "string" || value === "") throw new TypeError(`${what} must be some text, not ${quote(value)}`);
  return value;
}

export function intervalArgument(value: Interval, what: string): number {
  const seconds = typeof value === "string" || typeof value === "number" ? parseInterval(value) : undefined;
  if (seconds === undefined) throw new TypeError(`${what} must be seconds or text such as "5min", not ${quote(value)}`);
  return seconds;
}

export function choiceArgument<T extends string>(value: T, known: readonly T[], what: string): T {
  if (!known.includes(value)) throw new TypeError(`unknown ${what} ${quote(value)}; ${advise(value, known)}`);
  return value;
}

/** Refuses anything but an object with known keys: a misspelt option would otherwise do nothing, silently. */
export function checkOptions(options: unknown, known: readonly string[], what: string): void {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`${what} needs an object, not ${quote(options)}`);
  for (const key in options) {
    if (!known.includes(key)) throw new TypeError(`${what} has no option ${quote(key)}; ${advise(key, known)}`);
  }
}

/** The items of an iterable. One string is one item, not its letters. */
export function listArgument<T>(value: Iterable<T> | T, what: string): T[] {
  if (typeof value === "string") return [value as T];
  if (typeof (value as Iterable<T>)?.[Symbol.iterator] === "function") return [...(value as Iterable<T>)];
  throw new TypeError(`${what} must be a list, not ${quote(value)}`);
}
