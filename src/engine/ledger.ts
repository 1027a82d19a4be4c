// Carries events from the inventory through the store to the scripts, and the scripts' effects back into it.
// An event stays pending in the store until its effects are committed, in the same transaction.
import { approveByPolicy } from "../inventory/edits.ts";
import { ENGINE_EVENTS } from "../protocol/event-names.ts";
import type { TimedEvent } from "../protocol/events.ts";
import type { Effect, MetricValues } from "../protocol/sandbox.ts";
import type { Monitor } from "./monitor.ts";
import { storeChanges } from "./recorder.ts";

/** Changes that come this close together are stored in one transaction. */
const GATHER_SECONDS = 0.01;
const FEED = 1000;
const OWN = new Set(ENGINE_EVENTS);
const LASTING = new Set<Effect["kind"]>(["notice", "notice_released", "suppress", "state"]);

export class Ledger {
  /** Each hears of every event of the inventory, and none that a node has published, whose payload may be anything. */
  readonly listeners = new Set<(event: TimedEvent) => void>();
  readonly metrics = new Map<string, MetricValues>();
  /** The last pending event that the scripts have been given. */
  #fed = 0;
  #cancelSave: (() => void) | undefined;

  constructor(
    private readonly monitor: Pick<Monitor, "clock" | "store" | "recorder" | "inventory" | "policy" | "delivery">,
  ) {}

  saveSoon(): void {
    this.#cancelSave ??= this.monitor.clock.after(GATHER_SECONDS, () => this.save());
  }

  /** Stores what the inventory has changed, and in the same transaction whatever `also` writes. */
  save(also?: () => void): void {
    const { inventory, recorder, store } = this.monitor;
    this.#cancelSave?.();
    this.#cancelSave = undefined;
    const changes = inventory.takeChanges();
    for (const event of changes.events) if (OWN.has(event.name)) for (const listener of this.listeners) listener(event);
    recorder.commit(() => {
      storeChanges(store, changes);
      also?.();
    });
  }

  /** Gives the scripts more of the pending events, if they have room. */
  feed(): void {
    const { policy, store } = this.monitor;
    if (policy.backlog >= FEED || policy.hasStopped) return;
    for (const { seq, event } of store.hosts.pendingAfter(this.#fed, FEED)) {
      this.#fed = seq;
      policy.send({ kind: "event", ...event }, event.time, seq);
    }
  }

  /** `seq` is the last pending event that these effects finish. */
  settle(effects: Effect[], seq: number | undefined): void {
    const { store, delivery, recorder, inventory } = this.monitor;
    for (const effect of effects) {
      if (effect.kind === "metric") this.metrics.set(effect.metric.name, effect.metric);
      else if (effect.kind === "approval") approveByPolicy(inventory, effect.id, effect.approved);
    }
    const lasting = effects.filter(({ kind }) => LASTING.has(kind));
    if (lasting.length === 0 && seq === undefined) return this.feed();
    recorder.commit(() => {
      for (const effect of lasting) {
        if (effect.kind === "notice") delivery.sealer.accept(effect.notice);
        else if (effect.kind === "notice_released") delivery.sealer.release(effect.id, effect.wording);
        else if (effect.kind === "suppress") store.notices.suppress(effect.suppression);
        else if (effect.kind === "state") store.scriptState.put(effect.entry);
      }
      if (seq !== undefined) store.hosts.acknowledge(seq);
      if (lasting.length > 0) queueMicrotask(() => delivery.wake());
    });
  }
}
