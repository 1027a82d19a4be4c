// Keeps a table's rows in step with the reader's passes.
import { quote } from "../../../src/values/text.ts";
import { STOP } from "../hooks.ts";
import { answerFor, type Callee, type Place } from "../runtime/calls.ts";
import { report } from "../runtime/reports.ts";
import { handle, type Task } from "../runtime/tasks.ts";
import { PrefixLengths } from "../subnets.ts";
import { WrongValue } from "../values.ts";
import type { Layout, Stored } from "./layout.ts";
import type { Consumer } from "./source.ts";

/** One row's change. `value` is absent if it was removed, and `previous` if it is new. */
export type Change<Key, Value> =
  | { type: "new"; key: Key; value: Value; previous?: undefined }
  | { type: "changed"; key: Key; value: Value; previous: Value }
  | { type: "removed"; key: Key; value?: undefined; previous: Value };

type AnyChange = Change<unknown, unknown>;
type Difference = Map<string, [previous: Stored | undefined, value: Stored | undefined]>;

/** The order of a set's elements is no difference. */
function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return Object.is(a, b);
  if (a instanceof Set && b instanceof Set) return a.size === b.size && [...a].every((each) => b.has(each));
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key as never], b[key as never]));
}

export class TableRows implements Consumer {
  readonly stored = new Map<string, Stored>();
  /** Present when the key is one subnet. */
  readonly lengths: PrefixLengths | undefined;
  place?: Place;
  /** Changes that `onChange` has yet to hear of, a pass each. */
  readonly #untold: Difference[] = [];
  #difference: Difference = new Map();
  /** The reader sends only differences, so rows that the predicate refused wait here to be offered again. */
  #offers = new Map<string, string>();
  /** Where the predicate put the rows whose key it changed. */
  readonly #moved = new Map<string, string>();

  constructor(
    private readonly layout: Layout,
    private readonly onChange: Callee<AnyChange> | undefined,
    private readonly predicate: Callee<AnyChange> | undefined,
    /** In a stream no pass has the row again, so what is refused is dropped. */
    private readonly isStream: boolean,
  ) {
    const [only, second] = layout.keyColumns;
    this.lengths = only?.kind === "subnet" && !second ? new PrefixLengths() : undefined;
  }

  *receive(text: string, last: boolean): Task {
    // If memory runs out here, it is the table's script that asked for too much.
    answerFor(this.place?.id ?? 0);
    const lines = text.split("\n");
    const { stored } = this;
    const plain = !this.predicate && !this.onChange && !this.lengths;
    for (let i = 1; i < lines.length; i += 2) {
      const key = lines[i - 1] as string;
      const value = lines[i] as string;
      if (plain && value) stored.set(key, value);
      else if (this.predicate) this.#offers.set(key, value);
      else this.#put(key, value || undefined);
    }
    answerFor(0);
    if (!last) return;
    // QuickJS cannot compile a yield in the head of a for-of.
    const accepted = this.predicate ? yield* this.#judge(this.predicate) : [];
    for (const [key, value] of accepted) this.#put(key, value);
    if (this.#difference.size > 0) this.#untold.push(this.#difference);
    this.#difference = new Map();
    yield "paused";
  }

  discard(): void {
    for (const map of [this.stored, this.#offers, this.#difference]) map.clear();
  }

  *announce(): Task {
    const { layout, onChange } = this;
    for (let difference = this.#untold.shift(); difference && onChange; difference = this.#untold.shift()) {
      for (const [line, [before, after]] of difference) {
        if (before === after) continue;
        const [previous, value] = [layout.read(before), layout.read(after)];
        if (before && after && isSame(previous, value)) continue;
        const type = !before ? "new" : !after ? "removed" : "changed";
        yield* handle(onChange, { type, key: layout.keyOf(line), value, previous } as AnyChange);
      }
    }
  }

  #put(key: string, value: Stored | undefined): void {
    if (this.onChange) this.#difference.set(key, [(this.#difference.get(key) ?? [this.stored.get(key)])[0], value]);
    if (value === undefined) this.stored.delete(key);
    else {
      this.stored.set(key, value);
      this.lengths?.add(key);
    }
  }

  /** Asks the predicate about each offer. Nothing is applied meanwhile, so it sees the table as it was. */
  *#judge(predicate: Callee<AnyChange>): Task<[key: string, value: Stored | undefined][]> {
    const { layout } = this;
    const accepted: [string, Stored | undefined][] = [];
    const refused = new Map<string, string>();
    for (const [source, line] of this.#offers) {
      const held = this.#moved.get(source) ?? source;
      const before = this.stored.get(held);
      if (!line && !before) continue;
      const type = !line ? "removed" : before ? "changed" : "new";
      const change = {
        type,
        key: layout.keyOf(source),
        value: line ? layout.decode(line) : undefined,
        previous: layout.read(before),
      };
      const verdict = yield* handle(predicate, change as AnyChange);
      if (verdict === false || verdict === STOP) {
        if (!this.isStream) refused.set(source, line);
        continue;
      }
      try {
        const key = line ? layout.lineOf(change.key) : source;
        if (key === undefined) throw new WrongValue(`${quote(change.key)} cannot be a key`);
        const value = line ? layout.accept(change.value) : undefined;
        if (before && (key !== held || !line)) accepted.push([held, undefined]);
        if (value) accepted.push([key, value]);
        if (key === source) this.#moved.delete(source);
        else this.#moved.set(source, key);
      } catch (error) {
        report("error", `the predicate's row was skipped: ${(error as Error).message}`, predicate.place);
      }
    }
    this.#offers = refused;
    // A row that was respelt is removed under its old spelling, which must not take the new one with it.
    const filled = new Set(accepted.flatMap(([key, value]) => (value ? key : [])));
    return accepted.filter(([key, value]) => value || !filled.has(key));
  }
}
