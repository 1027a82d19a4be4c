// The monitor's outbox: notices in, mails and webhook calls out, with the store between them.
import type { Settings } from "../config/schema.ts";
import { type Clock, waitAtMost } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Store } from "../store/store.ts";
import { Courier } from "./courier.ts";
import type { Channel, OutgoingMessage } from "./message.ts";
import { Sealer } from "./sealer.ts";

export interface DeliveryOptions {
  store: Store;
  settings: Settings;
  channels: Map<string, Channel>;
  clock: Clock;
  diagnostics: Diagnostics;
  onSent(message: OutgoingMessage, channel: Channel): void;
}

export class Delivery {
  readonly sealer: Sealer;
  readonly #courier: Courier;
  readonly #clock: Clock;
  #cancelTimer = (): void => {};
  #state: "running" | "finishing" | "stopped" = "running";

  constructor({ store, settings, channels, clock, diagnostics, onSent }: DeliveryOptions) {
    this.#clock = clock;
    this.sealer = new Sealer(store, settings, () => this.#courier.channels.keys(), clock);
    this.#courier = new Courier(store, channels, clock, diagnostics, onSent, () => this.wake());
  }

  configure(settings: Settings, channels: Map<string, Channel>): void {
    this.sealer.settings = settings;
    this.#courier.channels = channels;
    this.#courier.forgetFailures();
    this.wake();
  }

  /** Seals and sends what is due. */
  wake(): void {
    if (this.#state === "stopped") return;
    this.#cancelTimer();
    let wait = 0;
    try {
      while (wait === 0) wait = this.sealer.seal(this.#state === "finishing");
    } catch {
      // The store is failing, which the engine reports. What is sealed already can still be sent.
      wait = 5;
    }
    try {
      wait = Math.min(wait, this.#courier.deliver());
    } catch {
      wait = Math.min(wait, 5);
    }
    // Some waits are for the wall clock, which may step.
    if (wait !== Infinity) this.#cancelTimer = this.#clock.after(Math.min(wait, 60), () => this.wake());
  }

  /** Tries once more all that waits, for so many seconds at most. What is left stays for the next start. */
  async finish(seconds: number): Promise<void> {
    this.#state = "finishing";
    this.#courier.forgetFailures();
    this.wake();
    await waitAtMost(this.#clock, seconds, this.#courier.idle());
    this.#state = "stopped";
    this.#courier.stop();
    this.#cancelTimer();
  }
}
