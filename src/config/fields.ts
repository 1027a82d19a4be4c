// The kinds of value that settings have. Each message completes "expected ...".
import * as z from "zod";
import { parseInterval } from "../values/interval.ts";
import { parseMac } from "../values/mac.ts";
import { isMailbox } from "../values/mailbox.ts";
import { parseSize } from "../values/size.ts";
import { ipv4Range, parseSubnet } from "../values/subnet.ts";

/** A number or text that `parse` understands. */
export function parsed<T>(expected: string, parse: (text: string) => T | undefined) {
  return z.union([z.string(), z.number()], expected).transform((input, context) => {
    const value = parse(String(input));
    if (value !== undefined) return value;
    context.issues.push({ code: "custom", message: expected, input });
    return z.NEVER;
  });
}

const within = (value: number | undefined, least: number, most: number): number | undefined =>
  value !== undefined && value >= least && value <= most ? value : undefined;

export function interval(least: string) {
  const expected = `an interval such as 30s or 5min${least === "0" ? "" : `, at least ${least}`}`;
  return parsed(expected, (text) => within(parseInterval(text), parseInterval(least) as number, Infinity));
}

export function size(least: string, most: string) {
  return parsed(`a size from ${least} to ${most}`, (text) =>
    within(parseSize(text), parseSize(least) as number, parseSize(most) as number),
  );
}

export function whole(least: number, most: number) {
  return parsed(`a whole number from ${least} to ${most}`, (text) =>
    /^\d+$/.test(text) ? within(Number(text), least, most) : undefined,
  );
}

export const text = parsed("some text", (value) => value || undefined);

export const flag = z.preprocess(
  (value) => (typeof value === "string" && /^(yes|no|on|off)$/i.test(value) ? /^(yes|on)$/i.test(value) : value),
  z.boolean("true or false"),
);

export function choice<const T extends readonly [string, ...string[]]>(...values: T) {
  const lower = (value: unknown): unknown => (typeof value === "string" ? value.toLowerCase() : value);
  return z.preprocess(lower, z.enum(values, `one of ${values.join(", ")}`));
}

/** A list. One item may stand without brackets. */
export function list<T extends z.ZodType>(item: T) {
  return z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(item));
}

export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, `settings below it, such as ${Object.keys(shape)[0]}`);
}

export const NETWORK_EXPECTED = "a network such as 192.168.1.0/24, no larger than a /8, or an attached IPv6 prefix";

export function parseNetwork(input: string): string | undefined {
  const range = ipv4Range(input);
  if (!range) return /^[^:].*\/([1-9]\d|1[01]\d)$/.exec(parseSubnet(input) ?? "")?.[0];
  // Below 1.0.0.0 is "this network", and from 224.0.0.0 on are groups and reserved space.
  const sweepable = range && range.last - range.first < 2 ** 24 && range.first >= 2 ** 24 && range.last < 224 * 2 ** 24;
  return sweepable ? parseSubnet(input) : undefined;
}

export const cidr = parsed(NETWORK_EXPECTED, parseNetwork);

export const exclusion = parsed("an address, a subnet or a MAC", (value) => parseSubnet(value) ?? parseMac(value));

export const mailbox = parsed("a mail address such as admin@example.org", (value) =>
  isMailbox(value) ? value : undefined,
);

/** Settings whose names the site chooses. */
export function named<T extends z.ZodType>(item: T, names = /./) {
  return z.record(z.string().regex(names), item, {
    error: ({ code }) =>
      code === "invalid_key" ? "a plain lower-case name that is not an action's" : "names, each with its value",
  });
}

/** A program and its arguments. No shell reads them. */
export const command = z
  .array(parsed("some text", String), "a list such as [/usr/bin/program, --flag]")
  .min(1, "a program");

export const separator = parsed(
  "some text without line feeds or backslashes",
  (value) => /^[^\n\\]+$/.exec(value)?.[0],
);

export const url = parsed("an http or https URL without a user name", (value) =>
  /^https?:\/\/[^@/]+(\/|$)/.test(value) && URL.canParse(value) ? value : undefined,
);
