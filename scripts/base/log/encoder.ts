// Compiles, for one filter's columns, the function that checks a row and packs it (see RowBatch).
// QuickJS only interprets, so a loop over column descriptions would cost several times as much.
import type { AtomKind } from "../../../src/protocol/types.ts";
import { CANONICAL_IPV4 } from "../../../src/values/addr.ts";
import { CANONICAL_MAC } from "../../../src/values/mac.ts";
import { makeRoom, rows } from "../runtime/output.ts";
import { convertAtom, convertElements, type Shape, wrongValue } from "../values.ts";

/** Some of a row's columns. An encoder takes a record for each of its parts. */
export interface Part {
  shape: Shape;
  /** Whether the column of this dotted name is logged. */
  wanted(name: string): boolean;
}

/** Packs a row for a target, or throws a WrongValue and packs nothing. */
export type Encoder = (target: number, ...records: unknown[]) => void;

/** Conditions under which `$` needs no conversion. */
const IS_CANONICAL: Partial<Record<AtomKind, string>> = {
  bool: 'typeof $ === "boolean"',
  int: "isWhole($)",
  count: "isWhole($) && $ >= 0",
  double: 'typeof $ === "number"',
  time: 'typeof $ === "number" && $ - $ === 0',
  interval: 'typeof $ === "number" && $ - $ === 0',
  string: 'typeof $ === "string"',
  enum: 'typeof $ === "string"',
  addr: 'typeof $ === "string" && IPV4.exec($)',
  mac: 'typeof $ === "string" && MAC.exec($)',
};

function packAtom(kind: AtomKind, value: string): string {
  const text = (source: string): string => `n[at++] = (texts[k++] = ${source}).length;`;
  if (kind === "bool") return `n[at++] = ${value} ? 1 : 0;`;
  if (kind === "double" || kind === "time" || kind === "interval") return `n[at++] = ${value};`;
  if (kind !== "int" && kind !== "count") return text(value);
  return `if (typeof ${value} === "number") n[at++] = ${value}; else { n[at++] = NaN; ${text(`"" + ${value}`)} }`;
}

class Source {
  // All values are read before any is packed: a getter or iterator of the row may itself write a row.
  read = "";
  pack = "";
  size = "1";
  readonly variables = ["at", "k"];
  readonly shapes: Shape[] = [];

  add(shape: Shape, from: string, name: string, inOptional: boolean, part: Part): void {
    if (!shape.fields && !part.wanted(name)) return;
    const v = `v${this.variables.length}`;
    const own = `shapes[${this.shapes.push(shape) - 1}]`;
    const what = JSON.stringify(name ? `column ${name}` : "the row");
    const optional = shape.optional === true && shape.fallback === undefined;
    this.variables.push(v);
    this.read += `${v} = ${from}${shape.fallback === undefined ? "" : ` ?? ${own}.fallback`};`;
    this.read += optional ? `if (${v} === null) ${v} = undefined; else if (${v} !== undefined) {` : "{";
    if (shape.fields) {
      this.read += `if (typeof ${v} !== "object" || ${v} === null) wrongValue(${what}, ${v}, "an object");`;
      for (const [field, inner] of shape.fields) {
        this.add(
          inner,
          `${v}[${JSON.stringify(field)}]`,
          name ? `${name}.${field}` : field,
          inOptional || optional,
          part,
        );
      }
    } else {
      const kind = shape.kind as AtomKind;
      const check = IS_CANONICAL[kind]?.replaceAll("$", v) ?? "false";
      this.read += shape.container
        ? `${v} = elementsOf(${own}, ${v}, ${what});`
        : `if (!(${check})) ${v} = convertAtom("${kind}", ${v}, ${what});`;
      this.#pack(shape, v, inOptional || optional);
    }
    this.read += "}\n";
  }

  #pack({ kind, container }: Shape, v: string, optional: boolean): void {
    const unlessUnset = (value: string, code: string): string =>
      `if (${value} === undefined) n[at++] = 0; else { n[at++] = 1; ${code} }`;
    const element = unlessUnset("e", packAtom(kind as AtomKind, "e"));
    const code = container
      ? `n[at++] = ${v}.length; for (let i = 0; i < ${v}.length; i++) { const e = ${v}[i]; ${element} }`
      : packAtom(kind as AtomKind, v);
    this.pack += `${optional ? unlessUnset(v, code) : code}\n`;
    this.size = `${this.size.replace(/^\d+/, (fixed) => String(Number(fixed) + 3))}${container ? ` + 3 * (${v}?.length ?? 0)` : ""}`;
  }
}

const NONE: unknown[] = [];
const drained = new WeakMap<object, unknown[]>();

/** An iterator, such as `map.keys()`, gives its elements once, but each filter needs them. */
function elementsOf(shape: Shape, value: unknown, what: string): unknown[] {
  if (value instanceof Set && value.size === 0) return NONE;
  // One text, as most sets of actions and tags are.
  if (Array.isArray(value) && value.length === 1 && (shape.kind === "enum" || shape.kind === "string")) {
    const only: unknown = value[0];
    if (typeof only === "string") return [only];
  }
  const once = value as IterableIterator<unknown> | undefined;
  if (typeof once?.next !== "function" || !once[Symbol.iterator]) return convertElements(shape, value, what);
  if (!drained.has(once)) drained.set(once, [...once]);
  return convertElements(shape, drained.get(once), what);
}

const helpers = {
  isWhole: Number.isSafeInteger,
  rows,
  makeRoom,
  convertAtom,
  elementsOf,
  wrongValue,
  IPV4: CANONICAL_IPV4,
  MAC: CANONICAL_MAC,
};

export function compileEncoder(parts: readonly Part[]): Encoder {
  const source = new Source();
  for (const [i, part] of parts.entries()) source.add(part.shape, `r${i}`, "", false, part);
  const body = `"use strict"; return (target, ${parts.map((_, i) => `r${i}`)}) => {
    var ${source.variables};
    ${source.read}
    if (rows.count + ${source.size} > rows.room) makeRoom(${source.size});
    var n = rows.numbers, texts = rows.texts;
    at = rows.count; k = rows.textCount;
    n[at++] = target;
    ${source.pack}
    rows.count = at; rows.textCount = k;
  }`;
  return new Function(...Object.keys(helpers), "shapes", body)(...Object.values(helpers), source.shapes);
}
