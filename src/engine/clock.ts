import type { Clock } from "../protocol/clock.ts";

/** Node's timers overflow past 24 days. */
const LONGEST_TIMER = 86400;

export const wallClock: Clock = {
  now: () => Date.now() / 1000,
  elapsed: () => performance.now() / 1000,
  after(seconds, action) {
    const arm = (left: number): NodeJS.Timeout =>
      left > LONGEST_TIMER
        ? setTimeout(() => (timer = arm(left - LONGEST_TIMER)), LONGEST_TIMER * 1000)
        : setTimeout(action, Math.max(0, Math.ceil(left * 1000)));
    let timer = arm(seconds);
    return () => clearTimeout(timer);
  },
};

interface Timer {
  due: number;
  action: (() => void) | undefined;
}

/** A clock that moves only when it is told to: by a capture, or by a test. */
export class VirtualClock implements Clock {
  /** In order from `#head` on. */
  #timers: Timer[] = [];
  #head = 0;

  constructor(private time: number) {}

  now(): number {
    return this.time;
  }

  elapsed(): number {
    return this.time;
  }

  after(seconds: number, action: () => void): () => void {
    const timer: Timer = { due: this.time + Math.max(0, seconds), action };
    const timers = this.#timers;
    let at = timers.length;
    while (at > this.#head && (timers[at - 1] as Timer).due > timer.due) at--;
    timers.splice(at, 0, timer);
    return () => {
      timer.action = undefined;
    };
  }

  /** When the next timer is due. */
  get next(): number {
    while (this.#head < this.#timers.length && !this.#timers[this.#head]?.action) this.#head++;
    return this.#timers[this.#head]?.due ?? Infinity;
  }

  /** Fires the timers on the way, each at its own time. It never goes back. */
  advanceTo(time: number): void {
    while (this.next <= time) {
      const { due, action } = this.#timers[this.#head++] as Timer;
      this.time = Math.max(this.time, due);
      action?.();
    }
    if (this.#head > 4096) [this.#timers, this.#head] = [this.#timers.slice(this.#head), 0];
    if (time > this.time) this.time = time;
  }
}
