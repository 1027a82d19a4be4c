import { setImmediate } from "node:timers/promises";
import { type Clock, sleep } from "../protocol/clock.ts";

/** Packets go in bursts of this many seconds' worth, since timers are not much finer. */
const BURST_SECONDS = 0.005;
const MAX_BURST = 256;
const GIVE_WAY_SECONDS = 0.3;

/** The one rate cap that all probes share, first come first served. */
export class Pacer {
  /** Packets since the start. */
  sent = 0;
  /** How many passes over addresses are being sent. */
  passes = 0;
  #free = -Infinity;

  constructor(
    /** Packets a second; 0 is no cap. */
    public rate: number,
    private readonly clock: Clock,
  ) {}

  /** How many packets to send in one go. */
  get burst(): number {
    return this.rate === 0 ? MAX_BURST : Math.min(MAX_BURST, Math.max(1, Math.floor(this.rate * BURST_SECONDS)));
  }

  /** Lets a short pass end first. What follows then fills its wait for answers, and so costs the sweep no time. */
  async giveWay(signal: AbortSignal): Promise<void> {
    const end = this.clock.elapsed() + GIVE_WAY_SECONDS;
    while (this.passes > 0 && this.rate > 0 && this.clock.elapsed() < end && !signal.aborted)
      await sleep(this.clock, 0.01, signal);
  }

  /** Waits until so many packets may be sent. Without a cap it still lets answers be read. */
  async take(packets: number, signal?: AbortSignal): Promise<void> {
    this.sent += packets;
    if (this.rate === 0) return setImmediate();
    for (;;) {
      const now = this.clock.elapsed();
      const start = Math.max(this.#free, now - BURST_SECONDS);
      this.#free = start + packets / this.rate;
      if (start <= now) return;
      await sleep(this.clock, start - now, signal);
      // After a stall everyone's turn has come at once, so each takes a new one.
      if (signal?.aborted || this.clock.elapsed() - start < 0.05) return;
    }
  }
}
