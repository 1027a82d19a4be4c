// Maps and sets whose entries expire, and that may outlast a restart.
import { type Interval, parseInterval } from "../../src/values/interval.ts";
import { quote } from "../../src/values/text.ts";
import { exposeTable } from "./inspect.ts";
import { checkOptions, intervalArgument, textArgument } from "./runtime/arguments.ts";
import { type Callee, call, callee } from "./runtime/calls.ts";
import { now } from "./runtime/clock.ts";
import { type Due, Heap } from "./runtime/heap.ts";
import { setup } from "./runtime/host.ts";
import { effect, onFlush } from "./runtime/output.ts";
import { background } from "./timers.ts";

type Key = string | number;

export interface StateOptions<K, V> {
  /** What `lanwarden print` calls it, and what it is stored under. */
  name?: string;
  /** It outlasts restarts and reloads. It needs a name, and values that JSON can hold. */
  persistent?: boolean;
  /** An entry expires this long after it was made. */
  createExpire?: Interval;
  /** An entry expires this long after it was last set. */
  writeExpire?: Interval;
  /** An entry expires this long after it was last set or looked up. */
  readExpire?: Interval;
  /** Is called before an entry expires. If it returns text such as `"5min"`, the entry stays that much longer. */
  onExpire?: (key: K, value: V) => unknown;
  /** Past this many entries the oldest is dropped. By default a million. */
  max?: number;
}

interface Entry<K, V> extends Due {
  key: K;
  value: V;
  /** What its age counts from. `due` lags behind it, and is put right when that time comes. */
  touched: number;
  json?: string;
}

const EXPIRIES = ["createExpire", "writeExpire", "readExpire"] as const;
const names = new Set<string>();

/** JSON would store them as `{}`. */
function refuseCollections(_key: string, value: unknown): unknown {
  if (value instanceof Set || value instanceof Map)
    throw new TypeError("a persistent table cannot hold a Set or a Map; use an array or an object");
  return value;
}

/** A Map with string or number keys, whose entries can expire and persist. */
export class StateMap<K extends Key, V> {
  readonly #entries = new Map<K, Entry<K, V>>();
  readonly #heap = new Heap<Entry<K, V>>();
  readonly #expiry: (typeof EXPIRIES)[number] | undefined;
  readonly #lifetime: number;
  readonly #max: number;
  readonly #onExpire: Callee<K> | undefined;
  readonly #unsaved: Set<K> | undefined;
  #timerDue = Infinity;
  #cancelTimer = (): void => {};
  #expiring = false;
  #order = 0;

  /** @internal */
  constructor(options: StateOptions<K, V>) {
    checkOptions(options, ["name", "persistent", "onExpire", "max", ...EXPIRIES], "a state table");
    const { name, persistent, onExpire, max = 1_000_000 } = options;
    const [expiry, second] = EXPIRIES.filter((each) => options[each] !== undefined);
    if (second) throw new TypeError(`${expiry} and ${second} cannot both be given`);
    if (name !== undefined || persistent) textArgument(name, "the name of a persistent table");
    if (name && names.has(name)) throw new Error(`there is a state table named ${quote(name)} already`);
    if (!(max >= 1)) throw new TypeError(`max must be a number of at least 1, not ${quote(max)}`);
    this.#expiry = expiry;
    this.#lifetime = expiry ? intervalArgument(options[expiry] as Interval, expiry) : Infinity;
    this.#max = max;
    this.#onExpire = onExpire && callee(onExpire as (key: K, value: never) => unknown, "onExpire");
    if (name) names.add(name);
    if (!name || !persistent) return;
    this.#unsaved = new Set();
    for (const { name: owner, key, value: json = "null", touched } of setup.state ?? []) {
      if (owner === name) this.#add(JSON.parse(key), JSON.parse(json), touched, json);
    }
    onFlush(() => this.#save(name));
  }

  get size(): number {
    this.#expire();
    return this.#entries.size;
  }

  has(key: K): boolean {
    return this.#lookUp(key) !== undefined;
  }

  get(key: K): V | undefined {
    return this.#lookUp(key)?.value;
  }

  /** A persistent table stores the value as it is now: after changing it, set it again. */
  set(key: K, value: V): this {
    if (typeof key !== "string" && !Number.isFinite(key))
      throw new TypeError(`a key must be text or a number, not ${quote(key)}`);
    const json = this.#unsaved && (JSON.stringify(value, refuseCollections) ?? "null");
    this.#expire();
    const entry = this.#entries.get(key);
    if (entry) Object.assign(entry, { value, json, touched: this.#expiry === "createExpire" ? entry.touched : now() });
    else this.#add(key, value, now(), json);
    this.#unsaved?.add(key);
    while (this.#entries.size > this.#max) this.delete(this.#entries.keys().next().value as K);
    return this;
  }

  delete(key: K): boolean {
    const found = this.#entries.delete(key);
    if (found) this.#unsaved?.add(key);
    if (this.#heap.size > 2 * this.#entries.size + 1000)
      this.#heap.keep((entry) => this.#entries.get(entry.key) === entry);
    return found;
  }

  clear(): void {
    for (const key of this.#entries.keys()) this.delete(key);
  }

  *keys(): IterableIterator<K> {
    for (const [key] of this) yield key;
  }

  *values(): IterableIterator<V> {
    for (const [, value] of this) yield value;
  }

  /** Going through a table is no look-up, and so keeps no entry alive. */
  *[Symbol.iterator](): IterableIterator<[K, V]> {
    this.#expire();
    for (const { key, value } of this.#entries.values()) yield [key, value];
  }

  #lookUp(key: K): Entry<K, V> | undefined {
    this.#expire();
    const entry = this.#entries.get(key);
    if (entry && this.#expiry === "readExpire" && !this.#expiring) {
      entry.touched = now();
      this.#unsaved?.add(key);
    }
    return entry;
  }

  #add(key: K, value: V, touched: number, json: string | undefined): void {
    const entry = { key, value, touched, json, due: touched + this.#lifetime, order: this.#order++ };
    this.#entries.set(key, entry);
    if (!this.#expiry) return;
    this.#heap.push(entry);
    this.#arm();
  }

  #arm(): void {
    const due = this.#heap.first?.due ?? Infinity;
    if (due >= this.#timerDue) return;
    this.#cancelTimer();
    this.#timerDue = due;
    this.#cancelTimer = background(due - now(), () => {
      this.#timerDue = Infinity;
      this.#expiring = false;
      this.#expire();
      this.#arm();
    });
  }

  #expire(): void {
    const heap = this.#heap;
    if (!heap.first || this.#expiring) return;
    const time = now();
    this.#expiring = true;
    for (let entry: Entry<K, V> | undefined = heap.first; entry && entry.due <= time; entry = heap.first) {
      heap.shift();
      if (this.#entries.get(entry.key) !== entry) continue;
      if (entry.touched + this.#lifetime <= time && this.#onExpire) {
        const result = call(this.#onExpire, entry.key, entry.value);
        // Not a number, which an arrow function such as `(key) => gone.push(key)` returns by accident.
        const more = typeof result === "string" ? (parseInterval(result) ?? 0) : 0;
        if (more > 0) entry.touched = time + more - this.#lifetime;
        this.#unsaved?.add(entry.key);
      }
      entry.due = entry.touched + this.#lifetime;
      if (entry.due > time) heap.push(entry);
      else if (this.#entries.get(entry.key) === entry) this.delete(entry.key);
    }
    this.#expiring = false;
  }

  #save(name: string): void {
    for (const key of setup.state ? (this.#unsaved ?? []) : []) {
      const { json: value, touched = 0 } = this.#entries.get(key) ?? {};
      effect({ kind: "state", entry: { name, key: JSON.stringify(key), value, touched } });
    }
    this.#unsaved?.clear();
  }
}

/** A Set of strings or numbers, whose entries can expire and persist. */
export class StateSet<K extends Key> {
  readonly #map: StateMap<K, true>;

  /** @internal */
  constructor(options: StateOptions<K, true>) {
    this.#map = new StateMap(options);
  }

  get size(): number {
    return this.#map.size;
  }

  has(key: K): boolean {
    return this.#map.has(key);
  }

  add(key: K): this {
    this.#map.set(key, true);
    return this;
  }

  delete(key: K): boolean {
    return this.#map.delete(key);
  }

  clear(): void {
    this.#map.clear();
  }

  [Symbol.iterator](): IterableIterator<K> {
    return this.#map.keys();
  }
}

const named = <Table extends Iterable<unknown> & { size: number }>(table: Table, name?: string): Table =>
  name ? exposeTable(name, table) : table;

/** What scripts remember. */
export const State = {
  /**
   * Makes a map.
   * @example const visits = State.map<string, number>({ name: "Site::visits", persistent: true, writeExpire: "30d" });
   */
  map: <K extends Key = string, V = unknown>(options: StateOptions<K, V> = {}): StateMap<K, V> =>
    named(new StateMap(options), options.name),
  /**
   * Makes a set.
   * @example const greeted = State.set({ createExpire: "1d", onExpire: (id) => print(id, "may be greeted again") });
   */
  set: <K extends Key = string>(options: StateOptions<K, true> = {}): StateSet<K> =>
    named(new StateSet(options), options.name),
};
