import type { Clock } from "../protocol/clock.ts";

/** A timer may be this late before the process is taken to have been stopped. */
const SLACK = 1;

/** Time spent watching. It stands still while the process is stopped or suspended, which is not silence. */
export class Watch {
  #lost = 0;
  #expected = Infinity;
  #wakeAt = Infinity;
  #cancel = (): void => {};

  constructor(
    private readonly clock: Clock,
    /** How often to look whether the process is running; Infinity on a clock that cannot stall. */
    private readonly heartbeat: number,
    private readonly onWake: () => void,
  ) {
    this.#arm();
  }

  now(): number {
    return Math.min(this.clock.elapsed(), this.#expected + SLACK) - this.#lost;
  }

  /** Asks for `onWake` at this watch time, unless it is due sooner anyway. */
  wakeBy(time: number): void {
    if (time >= this.#wakeAt) return;
    this.#wakeAt = time;
    if (time + this.#lost < this.#expected) this.#arm();
  }

  stop(): void {
    this.#cancel();
    this.#wakeAt = -Infinity;
  }

  #arm(): void {
    const now = this.now();
    const delay = Math.max(0, Math.min(this.#wakeAt - now, this.heartbeat));
    this.#lost = this.clock.elapsed() - now;
    this.#expected = this.clock.elapsed() + delay;
    this.#cancel();
    if (delay === Infinity) return;
    this.#cancel = this.clock.after(delay, () => {
      const due = this.now() >= this.#wakeAt - 0.002;
      if (due) this.#wakeAt = Infinity;
      this.#arm();
      if (due) this.onWake();
    });
  }
}
