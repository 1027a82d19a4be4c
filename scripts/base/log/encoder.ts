// Compiles, for one filter's columns, the function that checks a row and packs it (see RowBatch).
// QuickJS only interprets, so a loop over column descriptions would cost several times as much.
import { MASK_BITS } from "../../../src/protocol/logs.ts";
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
  addr: 'typeof $ === "string" && NO_IPV4.exec($) === null',
  mac: 'typeof $ === "string" && NO_MAC.exec($) === null',
};

function packAtom(kind: AtomKind, value: string): string {
  const text = (source: string): string => `n[at++] = (texts[k++] = ${source}).length;`;
  if (kind === "bool") return `n[at++] = ${value} ? 1 : 0;`;
  if (kind === "double" || kind === "time" || kind === "interval") return `n[at++] = ${value};`;
  if (kind !== "int" && kind !== "count") return text(value);
  return `if (typeof ${value} === "number") n[at++] = ${value}; else { n[at++] = NaN; ${text(`"" + ${value}`)} }`;
}

const member = (from: string, name: string): string =>
  /^[a-z_]\w*$/i.test(name) ? `${from}.${name}` : `${from}[${JSON.stringify(name)}]`;

class Source {
  // All values are read before any is packed: a getter or iterator of the row may itself write a row.
  read = "";
  pack = "";
  columns = 0;
  hasOptional = false;
  /** What containers add to the row's size. */
  elements = "";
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
    this.read += optional ? `if (${v} !== undefined) if (${v} === null) ${v} = undefined; else {` : "{";
    this.pack += optional ? `if (${v} !== undefined) {` : "{";
    if (shape.fields) {
      this.read += `if (typeof ${v} !== "object" || ${v} === null) wrongValue(${what}, ${v}, "an object");`;
      for (const [field, inner] of shape.fields) {
        this.add(inner, member(v, field), name ? `${name}.${field}` : field, inOptional || optional, part);
      }
    } else {
      const kind = shape.kind as AtomKind;
      const check = IS_CANONICAL[kind]?.replaceAll("$", v) ?? "false";
      this.read += shape.container
        ? `${v} = elementsOf(${own}, ${v}, ${what});`
        : `if (${check}); else ${v} = convertAtom("${kind}", ${v}, ${what});`;
      this.#pack(shape, v, inOptional || optional);
    }
    this.read += "}\n";
    this.pack += "}\n";
  }

  #pack({ kind, container }: Shape, v: string, optional: boolean): void {
    const index = this.columns++;
    this.hasOptional ||= optional;
    if (optional) this.pack += `m${Math.floor(index / MASK_BITS)} |= ${1 << (index % MASK_BITS)};`;
    const element = `if (e === undefined) n[at++] = 0; else { n[at++] = 1; ${packAtom(kind as AtomKind, "e")} }`;
    this.pack += container
      ? `n[at++] = ${v}.length; for (var i = 0; i < ${v}.length; i++) { var e = ${v}[i]; ${element} }`
      : packAtom(kind as AtomKind, v);
    if (container) this.elements += ` + 3 * (${v}?.length ?? 0)`;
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

/** A match makes an array, so it is quicker to test for what is rare. */
const negate = ({ source }: RegExp): RegExp => new RegExp(`(?!${source})`, "y");

const helpers = {
  isWhole: Number.isSafeInteger,
  rows,
  makeRoom,
  convertAtom,
  elementsOf,
  wrongValue,
  NO_IPV4: negate(CANONICAL_IPV4),
  NO_MAC: negate(CANONICAL_MAC),
};

export function compileEncoder(parts: readonly Part[]): Encoder {
  const source = new Source();
  for (const [i, part] of parts.entries()) source.add(part.shape, `r${i}`, "", false, part);
  const masks = Array.from(
    { length: source.hasOptional ? Math.ceil(source.columns / MASK_BITS) : 0 },
    (_, i) => `m${i}`,
  );
  const size = `${1 + masks.length + 2 * source.columns}${source.elements}`;
  const body = `"use strict"; return (target, ${parts.map((_, i) => `r${i}`)}) => {
    var ${[...source.variables, ...masks.map((mask) => `${mask} = 0`)]};
    ${source.read}
    if ((at = rows.count) + ${size} > rows.room) { makeRoom(${size}); at = 0; }
    var n = rows.numbers, texts = rows.texts;
    k = rows.textCount;
    n[at++] = target;
    ${masks.length > 0 ? `var start = at; at += ${masks.length};` : ""}
    ${source.pack}
    ${masks.map((mask, i) => `n[start + ${i}] = ${mask};`).join("")}
    rows.count = at; rows.textCount = k;
  }`;
  return new Function(...Object.keys(helpers), "shapes", body)(...Object.values(helpers), source.shapes);
}
