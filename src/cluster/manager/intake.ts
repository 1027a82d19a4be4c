// Brings sensors' batches into the one inventory. A batch is acknowledged once its effects are stored.
import type { Monitor } from "../../engine/monitor.ts";
import type { EngineEvent } from "../../protocol/events.ts";
import type { Scope } from "../../protocol/sighting.ts";
import { type Cursor, Cursors } from "../cursors.ts";
import { explain, type Of } from "../wire/frames.ts";
import { type Item, item } from "../wire/items.ts";
import type { Member } from "./members.ts";

/** The inventory holds a newcomer back for up to a second, and stores it only then. */
const HELD_SECONDS = 1.2;
const SAVE_SECONDS = 0.01;

/** Equal private addresses at two sites stay apart, since each sensor's segments bear its name. */
export const segmentAt = (node: string, segment: string): string => `${node}/${segment}`;

export interface IntakeListener {
  acknowledge(node: string, cursor: Cursor): void;
  published(node: string, event: Extract<Item, { is: "published" }>): void;
  refuse(what: string): void;
}

export class Intake {
  readonly cursors: Cursors;
  /** The last batch whose events are stored. That is at once, while its sightings may be held and so taken again. */
  readonly #relayed: Cursors;
  /** Batches that are taken, oldest first, each with when nothing of it can be held any more. */
  #unsaved: { node: string; cursor: Cursor; safeAt: number }[] = [];
  #cancelSave: (() => void) | undefined;

  constructor(
    private readonly monitor: Monitor,
    private readonly listener: IntakeListener,
  ) {
    this.cursors = new Cursors("sightings", monitor.store, monitor.diagnostics);
    this.#relayed = new Cursors("events", monitor.store, monitor.diagnostics);
  }

  take({ name, offset }: Member, batch: Of<"batch">): void {
    const { clock, ledger, recorder } = this.monitor;
    if (offset === undefined || recorder.trouble) return;
    if (!this.cursors.admit(batch)) {
      const stored = this.cursors.stored(name);
      if (stored && batch.seq === batch.first) this.listener.acknowledge(name, stored);
      return;
    }
    const now = clock.now();
    const cursor = { spool: batch.spool, seq: batch.seq };
    const relayed = this.#relayed.stored(name);
    const isRetaken = relayed?.spool === batch.spool && relayed.seq >= batch.seq;
    let hasEvents = false;
    for (const given of batch.items) {
      const { data, error } = item.safeParse(given);
      const isEvent = data?.is === "event" || data?.is === "published";
      if (isEvent && isRetaken) continue;
      hasEvents ||= isEvent;
      if (data) this.#apply(name, data, (time) => Math.min(now, Math.max(0, time - offset)));
      else this.listener.refuse(`an item from ${name}: ${explain(error)}`);
    }
    if (hasEvents) ledger.save(() => this.#relayed.save(name, cursor));
    this.#unsaved.push({ node: name, cursor, safeAt: clock.elapsed() + HELD_SECONDS });
    this.#cancelSave ??= clock.after(SAVE_SECONDS, () => this.save());
  }

  save(): void {
    const { clock, inventory, ledger } = this.monitor;
    this.#cancelSave?.();
    const until = inventory.journal.held.size === 0 ? Infinity : clock.elapsed();
    const ready = new Map(
      this.#unsaved.filter(({ safeAt }) => safeAt <= until).map(({ node, cursor }) => [node, cursor]),
    );
    this.#unsaved = this.#unsaved.filter(({ safeAt }) => safeAt > until);
    this.#cancelSave = this.#unsaved.length > 0 ? clock.after(5 * SAVE_SECONDS, () => this.save()) : undefined;
    if (ready.size === 0) return;
    ledger.save(() => {
      for (const [node, cursor] of ready) this.cursors.save(node, cursor);
      queueMicrotask(() => {
        if (!this.monitor.recorder.trouble) for (const [node, cursor] of ready) this.listener.acknowledge(node, cursor);
      });
    });
  }

  #apply(node: string, taken: Item, correct: (time: number) => number): void {
    const { inventory } = this.monitor;
    const place = (scopes: Scope[]): Scope[] =>
      scopes.map((scope) => ({ ...scope, segment: segmentAt(node, scope.segment) }));
    if (taken.is === "sighting") {
      const { sighting } = taken;
      sighting.time = correct(sighting.time);
      sighting.segment = segmentAt(node, sighting.segment);
      inventory.observe(sighting);
    } else if (taken.is === "event") {
      const payload = { ...taken.payload, segment: segmentAt(node, taken.payload.segment) };
      inventory.relay({ name: taken.name, payload } as EngineEvent, correct(taken.time));
    } else if (taken.is === "sweeping") inventory.sweepStarted(place(taken.scopes));
    else if (taken.is === "swept")
      void inventory.sweepEnded({ ...taken.result, node, scopes: place(taken.result.scopes) });
    else this.listener.published(node, { ...taken, time: correct(taken.time) });
  }
}
