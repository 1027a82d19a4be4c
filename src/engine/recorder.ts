// All of the monitor's writes to the store. While the store fails they wait, in order.

import { causeOf } from "../errors.ts";
import type { Changes } from "../inventory/journal.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Reserve } from "../store/reserve.ts";
import type { Store } from "../store/store.ts";
import { plural } from "../values/text.ts";

const RETRY_SECONDS = 2;
const MAX_WAITING = 100_000;

/** Stores the inventory's changes, with their events as pending. */
export function storeChanges(store: Store, { devices, removed, events, baselined }: Changes): void {
  for (const [id, heir] of removed) {
    store.hosts.remove(id);
    store.history.bequeath(id, heir);
  }
  for (const device of devices) {
    store.hosts.save(device);
    store.history.follow(device);
  }
  for (const event of events) {
    store.hosts.addPending(event);
    store.history.record(event);
  }
  for (const scope of baselined) store.hosts.markBaselined(scope);
}

export class Recorder {
  /** Why the store cannot be written, while that is so. */
  trouble: string | undefined;
  #waiting: (() => void)[] = [];
  #dropped = 0;
  #cancelRetry = (): void => {};

  constructor(
    private readonly store: Store,
    readonly reserve: Reserve,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
    private readonly onCommit: () => void,
  ) {}

  /** Does the work in one transaction, now or when the store allows. */
  commit(work: () => void): void {
    // Dropping later work is safe: a device is then new again after a restart, and its events are raised again.
    if (this.#waiting.length < MAX_WAITING) this.#waiting.push(work);
    else this.#dropped++;
    if (!this.trouble) this.#flush();
  }

  /** Tries once more, and tells whether all is stored. */
  close(): boolean {
    this.#flush();
    this.#cancelRetry();
    return this.trouble === undefined;
  }

  #flush(): void {
    this.#cancelRetry();
    try {
      this.store.transaction(() => {
        for (const work of this.#waiting) work();
      });
    } catch (error) {
      const isNews = !this.trouble;
      this.reserve.release();
      this.trouble = `cannot write the state: ${causeOf(error)}`;
      this.#cancelRetry = this.clock.after(RETRY_SECONDS, () => this.#flush());
      const sub = "Discovery goes on. Events and mails wait until the state can be written again.";
      if (isNews) this.diagnostics.notice({ note: "Monitor::Store_Failed", msg: this.trouble, sub });
      return;
    }
    this.#waiting = [];
    if (this.trouble) this.diagnostics.report({ level: "info", message: "the state can be written again" });
    if (this.#dropped > 0)
      this.diagnostics.report({
        level: "warning",
        message: `${plural(this.#dropped, "write")} to the state had to be dropped`,
      });
    [this.trouble, this.#dropped] = [undefined, 0];
    this.onCommit();
  }
}
