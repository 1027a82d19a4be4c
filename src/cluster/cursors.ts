// The receiving end of spools: it lets each batch through once, and in order.
import type { Diagnostics } from "../protocol/report.ts";
import type { Store } from "../store/store.ts";
import { plural } from "../values/text.ts";
import type { Of } from "./wire/frames.ts";

export interface Cursor {
  spool: string;
  seq: number;
}

export class Cursors {
  /** By node: the last batch that was let through. */
  readonly #taken = new Map<string, Cursor>();

  constructor(
    private readonly name: string,
    private readonly store: Store,
    private readonly diagnostics: Diagnostics,
  ) {}

  taken(node: string): Cursor | undefined {
    return this.#taken.get(node) ?? this.stored(node);
  }

  /** The last batch whose effects are stored, which is what may be acknowledged. */
  stored(node: string): Cursor | undefined {
    return this.store.fact(`cursor ${this.name} ${node}`);
  }

  /** Whether it is the next one. */
  admit({ from, spool, seq, first }: Of<"batch">): boolean {
    const known = this.taken(from);
    const next = known?.spool === spool ? known.seq + 1 : first;
    if (seq !== Math.max(next, first)) return false;
    if (first > next)
      this.diagnostics.report({
        level: "warning",
        message: `${from} had to drop ${plural(first - next, "batch", "batches")} of ${this.name}`,
      });
    this.#taken.set(from, { spool, seq });
    return true;
  }

  /** To be called in the transaction that stores the batch's effects. */
  save(node: string, cursor: Cursor): void {
    this.store.setFact(`cursor ${this.name} ${node}`, cursor);
  }
}
