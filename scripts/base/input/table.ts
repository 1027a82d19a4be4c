import { exposeTable } from "../inspect.ts";
import { checkOptions } from "../runtime/arguments.ts";
import { callee } from "../runtime/calls.ts";
import { type Fields, type Row, type RowInput, recordShape } from "../types.ts";
import { Layout } from "./layout.ts";
import { type Change, TableRows } from "./rows.ts";
import { type InputHandle, SOURCE_KEYS, Source, type SourceOptions } from "./source.ts";

type IsOne<Keys, All = Keys> = Keys extends unknown ? ([All] extends [Keys] ? true : false) : never;
/** One column stands for itself; several are a record. */
type Bare<R, F> = IsOne<keyof F> extends true ? R[keyof R] : R;
type ValueOf<V, Unwrap> = V extends Fields ? (Unwrap extends true ? Row<V>[keyof Row<V>] : Readonly<Row<V>>) : true;

export interface TableOptions<K extends Fields, V extends Fields | undefined, Unwrap extends boolean>
  extends SourceOptions {
  /** With one column a key is that column's value. With several it is a record, or an array in look-ups. */
  key: K;
  /** Without it the table is a set, whose values are all `true`. */
  value?: V;
  /** A value is its one column alone, not a record. */
  unwrap?: Unwrap;
  /** Hears of each row that changed, once the whole pass is applied. */
  onChange?: (change: Change<Bare<Row<K>, K>, ValueOf<V, Unwrap>>) => unknown;
  /** Is asked before each change. `false` refuses it until the next pass; it may also edit `key` and `value`. */
  predicate?: (
    change: Change<Bare<Row<K>, K>, V extends Fields ? (Unwrap extends true ? ValueOf<V, true> : Row<V>) : true>,
  ) => unknown;
}

/** A read-only map that follows a source. If its key is one subnet, look-ups find the longest covering prefix. */
export class Table<Key, Value, Query = Key> implements InputHandle {
  readonly #layout: Layout;
  readonly #rows: TableRows;
  readonly #source: Source;

  /** @internal */
  constructor(layout: Layout, rows: TableRows, source: Source) {
    this.#layout = layout;
    this.#rows = rows;
    this.#source = source;
  }

  get name(): string {
    return this.#source.name;
  }

  get size(): number {
    return this.#rows.stored.size;
  }

  /** Takes any spelling of the key. What cannot be a key, `undefined` included, is not found. */
  has(key: Query | undefined): boolean {
    return this.#find(key) !== undefined;
  }

  get(key: Query | undefined): Value | undefined {
    const line = this.#find(key);
    return line === undefined ? undefined : this.#read(line);
  }

  /** Every entry whose subnet covers the address, the longest prefix first. In other tables, the key's entry. */
  matches(key: Query | undefined): [Key, Value][] {
    const { lengths, stored } = this.#rows;
    const lines = lengths ? lengths.covering(stored, key, Infinity) : [this.#find(key)];
    return lines.flatMap((line) => (line === undefined ? [] : [[this.#layout.keyOf(line) as Key, this.#read(line)]]));
  }

  *keys(): IterableIterator<Key> {
    for (const line of this.#rows.stored.keys()) yield this.#layout.keyOf(line) as Key;
  }

  *values(): IterableIterator<Value> {
    for (const stored of this.#rows.stored.values()) yield this.#layout.read(stored) as Value;
  }

  *entries(): IterableIterator<[Key, Value]> {
    for (const [line, stored] of this.#rows.stored)
      yield [this.#layout.keyOf(line) as Key, this.#layout.read(stored) as Value];
  }

  [Symbol.iterator](): IterableIterator<[Key, Value]> {
    return this.entries();
  }

  forEach(visit: (value: Value, key: Key, table: this) => void): void {
    for (const [key, value] of this.entries()) visit(value, key, this);
  }

  reload(): void {
    this.#source.reload();
  }

  close(): void {
    this.#source.close();
  }

  #find(key: unknown): string | undefined {
    const { lengths, stored } = this.#rows;
    // No spelling of one key is the line of another, unless it is text, whose line is quoted.
    if (typeof key === "string" && key[0] !== '"' && stored.has(key)) return key;
    if (lengths && typeof key === "string") return lengths.covering(stored, key, 1)[0];
    const line = this.#layout.lineOf(key);
    return line !== undefined && stored.has(line) ? line : undefined;
  }

  #read(line: string): Value {
    const stored = this.#rows.stored.get(line);
    const value = this.#layout.read(stored);
    if (typeof stored === "string") this.#rows.stored.set(line, { value });
    return value as Value;
  }
}

export function openTable<K extends Fields, V extends Fields | undefined = undefined, Unwrap extends boolean = false>(
  options: TableOptions<K, V, Unwrap>,
): Table<Bare<Row<K>, K>, ValueOf<V, Unwrap>, Bare<RowInput<K>, K> | RowInput<K> | RowInput<K>[keyof RowInput<K>][]> {
  checkOptions(options, [...SOURCE_KEYS, "key", "value", "unwrap", "onChange", "predicate"], "Input.table");
  const { key, value, unwrap, onChange, predicate } = options;
  const layout = new Layout(recordShape(key, "key"), value && recordShape(value, "value"), unwrap === true);
  type Listener = (change: Change<unknown, unknown>) => unknown;
  const rows = new TableRows(
    layout,
    onChange && callee(onChange as Listener, "onChange"),
    predicate && callee(predicate as Listener, "predicate"),
    options.mode === "stream",
  );
  const source = new Source(options, layout.keyColumns, layout.valueColumns, rows);
  rows.place = source.place;
  return exposeTable(source.name, new Table(layout, rows, source));
}
