import { decodeKey, decodeValue, encodeKey } from "../../../src/protocol/inputs.ts";
import type { Cell, Column } from "../../../src/protocol/types.ts";
import { assemble, CANONICAL, convertValue, flatten, type Shape } from "../values.ts";

/** A value as a table holds it: the reader's line, or an object once a script has asked for it. */
export type Stored = string | { value: unknown };

function freezeDeep<T>(value: T): T {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(freezeDeep);
  return value;
}

/** Translates between a table's lines and the keys and values that scripts see. */
export class Layout {
  readonly keyColumns: Column[];
  readonly valueColumns: Column[];
  readonly #key: Shape;
  readonly #value: Shape | undefined;
  /** The name of the one column that stands for the whole value. */
  readonly #unwrapped: string | undefined;

  constructor(key: Shape, value: Shape | undefined, unwrap: boolean) {
    this.keyColumns = flatten(key, true);
    this.valueColumns = value ? flatten(value, true) : [];
    if (
      this.keyColumns.length === 0 ||
      key.fields?.some(([, { fields, container, fallback }]) => fields || container || fallback !== undefined)
    ) {
      throw new TypeError(
        "key needs at least one column, and none that is a set, a vector or a record or has a default",
      );
    }
    if (unwrap && value?.fields?.length !== 1) throw new TypeError("unwrap needs a value of exactly one column");
    this.#key = key;
    this.#value = value;
    this.#unwrapped = unwrap ? value?.fields?.[0]?.[0] : undefined;
  }

  /** The line of a key in any spelling, or nothing if it cannot be a key. */
  lineOf(key: unknown): string | undefined {
    const columns = this.keyColumns;
    const composite = typeof key === "object" && key !== null && !(key instanceof Date);
    if (!composite && columns.length > 1) return undefined;
    const cells: Cell[] = [];
    for (let i = 0; i < columns.length; i++) {
      const { name, kind, optional } = columns[i] as Column;
      const part = !composite ? key : Array.isArray(key) ? key[i] : (key as Record<string, unknown>)[name];
      cells[i] = CANONICAL[kind](part);
      if (cells[i] === undefined && (!optional || (part !== undefined && part !== null))) return undefined;
    }
    return encodeKey(columns, cells);
  }

  keyOf(line: string): unknown {
    const cells = decodeKey(this.keyColumns, line);
    return cells.length === 1 ? cells[0] : assemble(this.#key, cells);
  }

  /** A new copy, which a predicate may edit. */
  decode(line: string): unknown {
    if (!this.#value) return true;
    const record = assemble(this.#value, decodeValue(this.valueColumns, line)) as Record<string, unknown>;
    return this.#unwrapped === undefined ? record : record[this.#unwrapped];
  }

  read(stored: Stored | undefined): unknown {
    return typeof stored === "string" ? freezeDeep(this.decode(stored)) : stored?.value;
  }

  /** Checks a value that a predicate has had in its hands. */
  accept(value: unknown): Stored {
    const shape = this.#unwrapped === undefined ? this.#value : this.#value?.fields?.[0]?.[1];
    return { value: shape ? freezeDeep(convertValue(shape, value, "value")) : true };
  }
}
