// Takes sealed messages to their channels, and tries again until they are accepted or refused for good.
import { causeOf } from "../errors.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { MessageState, QueuedMessage } from "../store/outbox.ts";
import type { Store } from "../store/store.ts";
import { quote } from "../values/text.ts";
import { type Channel, DeliveryError, type Lane, type OutgoingMessage } from "./message.ts";

/** As long as mail servers keep trying. */
const GIVE_UP_AFTER = 5 * 86400;
/** Past this many queued messages, the oldest are given up. */
const MAX_QUEUED = 5000;

/** Seconds: quick while an outage may be a restart, then every five minutes. */
const backOff = (failures: number): number => (failures > 25 ? 300 : Math.min(30, 2 ** (failures - 1)));

interface Retry {
  failures: number;
  /** Elapsed seconds. */
  at: number;
}

export class Courier {
  /** By channel name, and by message id. */
  readonly #retries = new Map<string, Retry>();
  readonly #working = new Map<string, Promise<void>>();
  /** Outcomes that the store could not take. They must not lead to sending again. */
  readonly #unrecorded = new Map<string, () => void>();
  #stopped = false;

  constructor(
    private readonly store: Store,
    public channels: Map<string, Channel>,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
    private readonly onSent: (message: OutgoingMessage, channel: Channel) => void,
    private readonly onIdle: () => void,
  ) {}

  /** Starts on what is due, one message at a time for each channel, and gives the seconds until more is. */
  deliver(): number {
    for (const record of [...this.#unrecorded.values()]) record();
    const queued = this.store.outbox.queued().filter(({ id }) => !this.#unrecorded.has(id));
    let next = this.#unrecorded.size > 0 ? 5 : Infinity;
    for (const [i, message] of queued.entries()) {
      const { channel: name }: Lane = JSON.parse(message.lane);
      if (this.#working.has(name) || this.#stopped) continue;
      const channel = this.channels.get(name);
      const wait = Math.max(
        ...[name, message.id].map((key) => (this.#retries.get(key)?.at ?? 0) - this.clock.elapsed()),
      );
      if (!channel) this.#giveUp(message, name, `the settings no longer have ${name}`);
      else if (queued.length - i > MAX_QUEUED) this.#giveUp(message, name, "the outbox is full");
      else if (wait > 0) next = Math.min(next, wait);
      else {
        const work = this.#attempt(message, name, channel).finally(() => {
          this.#working.delete(name);
          this.onIdle();
        });
        this.#working.set(name, work);
      }
    }
    return next;
  }

  /** Resolves when no attempt is under way. */
  async idle(): Promise<void> {
    while (this.#working.size > 0) await Promise.all(this.#working.values());
  }

  /** Makes everything due at once, as after a change of settings. */
  forgetFailures(): void {
    this.#retries.clear();
  }

  stop(): void {
    this.#stopped = true;
  }

  async #attempt(queued: QueuedMessage, name: string, channel: Channel): Promise<void> {
    const message = this.store.outbox.content<OutgoingMessage>(queued.id);
    try {
      const warning = await channel.send(message);
      if (this.#stopped) return;
      this.#record(queued, "sent", warning);
      if (warning) this.diagnostics.report({ level: "warning", message: `${quote(message.subject)}: ${warning}` });
      if (this.#retries.delete(name))
        this.diagnostics.report({ level: "info", message: `${name} is being delivered again` });
      this.onSent(message, channel);
    } catch (error) {
      if (this.#stopped) return;
      const scope = error instanceof DeliveryError ? error.scope : "channel";
      const cause = `${channel.description}: ${causeOf(error)}`;
      if (scope === "permanent" || this.clock.now() - queued.sealed > GIVE_UP_AFTER)
        return this.#giveUp(queued, name, cause);
      const key = scope === "channel" ? name : queued.id;
      const failures = (this.#retries.get(key)?.failures ?? 0) + 1;
      this.#retries.set(key, { failures, at: this.clock.elapsed() + backOff(failures) });
      // Should it be this message that breaks the connection, the others get their turn first.
      if (scope === "channel")
        this.#retries.set(queued.id, {
          failures: 0,
          at: this.clock.elapsed() + backOff(failures) + (failures % 4 === 0 ? 1 : 0),
        });
      this.#record(queued, "queued", cause);
      if (failures === 1)
        this.diagnostics.report({
          level: "warning",
          message: `cannot deliver ${name} to ${cause}; it stays queued and is tried again`,
        });
    }
  }

  #giveUp(queued: QueuedMessage, name: string, cause: string): void {
    const { subject, notices } = this.store.outbox.content<OutgoingMessage>(queued.id);
    const message = `gave up on ${quote(subject)}: ${cause}`;
    this.#record(queued, "failed", cause);
    this.diagnostics.report({ level: "error", message });
    // Another channel may get this through; but a notice about such a notice would never end.
    if (notices.every(({ note }) => note === "Monitor::Delivery_Failed")) return;
    this.diagnostics.notice({ note: "Monitor::Delivery_Failed", msg: message, identifier: name });
  }

  #record(queued: QueuedMessage, state: MessageState, error: string | undefined): void {
    if (state !== "queued") this.#retries.delete(queued.id);
    try {
      this.store.outbox.noteAttempt(queued.id, state, this.clock.now(), error);
      this.#unrecorded.delete(queued.id);
    } catch {
      if (state !== "queued") this.#unrecorded.set(queued.id, () => this.#record(queued, state, error));
    }
  }
}
