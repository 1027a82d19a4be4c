// Turns what scripts give into the canonical values of a type, and rows of cells into records.
import { type Atom, type AtomKind, type Cell, type Column, EXPECTED } from "../../src/protocol/types.ts";
import { parseAddr } from "../../src/values/addr.ts";
import { parseInterval } from "../../src/values/interval.ts";
import { parseMac } from "../../src/values/mac.ts";
import { parsePort } from "../../src/values/port.ts";
import { parseSubnet } from "../../src/values/subnet.ts";
import { quote } from "../../src/values/text.ts";
import { wholeNumber } from "../../src/values/whole.ts";

/** What a type is: a record has `fields`, all else a `kind`. */
export interface Shape {
  kind?: AtomKind;
  container?: "set" | "vector";
  fields?: readonly (readonly [name: string, shape: Shape])[];
  optional?: boolean;
  fallback?: unknown;
  doc?: string;
}

/** A value does not fit its type. */
export class WrongValue extends TypeError {}

const finite = (value: unknown): number | undefined => (Number.isFinite(value) ? (value as number) : undefined);
const text = (parse: (text: string) => string | undefined) => (value: unknown) =>
  typeof value === "string" ? parse(value) : undefined;
const whole = (kind: "int" | "count") => (value: unknown) =>
  typeof value === "bigint" || Number.isInteger(value) ? wholeNumber(kind, BigInt(value as number)) : undefined;

/** For each kind, the canonical value, or undefined if the given one is not of that kind. */
export const CANONICAL: Record<AtomKind, (value: unknown) => Atom | undefined> = {
  bool: (value) => (typeof value === "boolean" ? value : undefined),
  int: whole("int"),
  count: whole("count"),
  double: (value) => (typeof value === "number" ? value : undefined),
  time: (value) => finite(value instanceof Date ? value.getTime() / 1000 : value),
  interval: (value) => (typeof value === "string" ? parseInterval(value) : finite(value)),
  string: text((value) => value),
  enum: text((value) => value),
  addr: text(parseAddr),
  subnet: text(parseSubnet),
  port: (value) => (typeof value === "string" || typeof value === "number" ? parsePort(value) : undefined),
  mac: text(parseMac),
};

export function wrongValue(what: string, value: unknown, expected: string): never {
  throw new WrongValue(`${what} is ${value === undefined ? "missing" : quote(value)}; expected ${expected}`);
}

export function convertAtom(kind: AtomKind, value: unknown, what: string): Atom {
  return CANONICAL[kind](value) ?? wrongValue(what, value, EXPECTED[kind]);
}

/** The elements of a set, without repeats, or of a vector, which may have holes. */
export function convertElements({ kind, container }: Shape, value: unknown, what: string): (Atom | undefined)[] {
  if (typeof value !== "object" || value === null || !(Symbol.iterator in value))
    wrongValue(what, value, "a list or a Set");
  const elements: (Atom | undefined)[] = [];
  for (const element of value as Iterable<unknown>) {
    const hole = container === "vector" && (element === undefined || element === null);
    elements.push(
      hole
        ? undefined
        : (CANONICAL[kind as AtomKind](element) ?? convertAtom(kind as AtomKind, element, `an element of ${what}`)),
    );
  }
  return container === "set" && elements.length > 1 ? [...new Set(elements)] : elements;
}

/** The value as scripts read it. It throws a WrongValue that starts with `what`. */
export function convertValue(shape: Shape, value: unknown, what: string): unknown {
  if ((value === undefined || value === null) && (shape.optional || shape.fallback !== undefined))
    return shape.fallback;
  if (shape.fields) {
    if (typeof value !== "object" || value === null) wrongValue(what, value, "an object");
    const entries = shape.fields.map(([name, field]) => [
      name,
      convertValue(field, value[name as never], `${what}.${name}`),
    ]);
    return Object.fromEntries(entries.filter(([, converted]) => converted !== undefined));
  }
  if (!shape.container) return convertAtom(shape.kind as AtomKind, value, what);
  const elements = convertElements(shape, value, what);
  return shape.container === "set" ? new Set(elements) : elements;
}

/** The columns of a record in a file. `lenient` also counts those with a default as optional. */
export function flatten(shape: Shape, lenient: boolean, name = "", inOptional = false): Column[] {
  const optional = inOptional || (shape.fallback === undefined ? shape.optional === true : lenient);
  const { fields, kind, container, doc } = shape;
  if (!fields) return [{ name, kind: kind as AtomKind, container, optional, doc }];
  return fields.flatMap(([field, inner]) => flatten(inner, lenient, name ? `${name}.${field}` : field, optional));
}

/** Builds a record from the cells of its flattened columns. An optional record with no value set is absent. */
export function assemble(shape: Shape, cells: readonly Cell[], cursor = { at: 0, set: 0 }): unknown {
  if (!shape.fields) {
    const cell = cells[cursor.at++];
    if (cell === undefined) return shape.fallback;
    cursor.set++;
    return shape.container === "set" ? new Set(cell as Atom[]) : cell;
  }
  const before = cursor.set;
  const record: Record<string, unknown> = {};
  for (const [name, field] of shape.fields) {
    const value = assemble(field, cells, cursor);
    if (value !== undefined) record[name] = value;
  }
  return cursor.set === before && (shape.optional || shape.fallback) ? shape.fallback : record;
}
