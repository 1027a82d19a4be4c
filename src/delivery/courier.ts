// Takes sealed messages to their channels, and tries again until they are accepted or refused for good.
import { causeOf } from "../errors.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { MessageState, QueuedMessage } from "../store/outbox.ts";
import type { Store } from "../store/store.ts";
import { quote } from "../values/text.ts";
import { type Channel, DeliveryError, type Lane, type OutgoingMessage } from "./message.ts";
import { Retries } from "./retries.ts";

/** As long as mail servers keep trying. */
const GIVE_UP_AFTER = 5 * 86400;
/** Past this many queued messages, a channel's oldest are given up. */
const MAX_QUEUED = 5000;

export class Courier {
  /** By channel name. */
  readonly #retries = new Map<string, Retries>();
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
    const byChannel = new Map<string, QueuedMessage[]>();
    for (const message of this.#stopped ? [] : this.store.outbox.queued()) {
      const { channel: name }: Lane = JSON.parse(message.lane);
      if (this.#working.has(name) || this.#unrecorded.has(message.id)) continue;
      if (!byChannel.has(name)) byChannel.set(name, []);
      byChannel.get(name)?.push(message);
    }
    const waits = [...byChannel].map(([name, queued]) => this.#serve(name, queued));
    return Math.min(this.#unrecorded.size > 0 ? 5 : Infinity, ...waits);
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

  #serve(name: string, queued: QueuedMessage[]): number {
    const channel = this.channels.get(name);
    if (!channel) {
      for (const message of queued) this.#giveUp(message, name, `the settings no longer have ${name}`);
      return Infinity;
    }
    for (const message of queued.splice(0, queued.length - MAX_QUEUED))
      this.#giveUp(message, name, "the outbox is full");
    const retries = this.#retries.get(name) ?? new Retries();
    this.#retries.set(name, retries);
    const next = retries.next(queued, this.clock.elapsed());
    if (typeof next === "number") return next;
    const message = this.store.outbox.content<OutgoingMessage>(next.id);
    const work = (async () => channel.send(message))().then(
      (warning) => this.#stopped || this.#sent(next, name, channel, message, warning),
      (error) => this.#stopped || this.#failed(next, name, channel, error),
    );
    const end = (): void => {
      this.#working.delete(name);
      this.onIdle();
    };
    this.#working.set(name, work.then(end, end));
    return Infinity;
  }

  #sent(queued: QueuedMessage, name: string, channel: Channel, message: OutgoingMessage, warning?: string): void {
    this.#record(queued, "sent", warning);
    if (warning) this.diagnostics.report({ level: "warning", message: `${quote(message.subject)}: ${warning}` });
    if (this.#retries.get(name)?.sent(this.clock.elapsed()))
      this.diagnostics.report({ level: "info", message: `${channel.description} takes messages again` });
    this.onSent(message, channel);
  }

  #failed(queued: QueuedMessage, name: string, channel: Channel, error: unknown): void {
    const { scope = "channel", stage = "" } = error instanceof DeliveryError ? error : {};
    const cause = `${channel.description}: ${causeOf(error)}`;
    if (scope === "permanent") return this.#giveUp(queued, name, cause);
    const retries = this.#retries.get(name);
    const isNews =
      scope === "message"
        ? retries?.messageFailed(queued.id, this.clock.elapsed())
        : // Servers lock out those who keep trying a wrong password.
          retries?.channelFailed(stage === "login" ? undefined : queued.id, this.clock.elapsed());
    if (this.clock.now() - queued.sealed > GIVE_UP_AFTER) return this.#giveUp(queued, name, cause);
    this.#record(queued, "queued", cause);
    if (isNews)
      this.diagnostics.report({
        level: "warning",
        message: `cannot deliver to ${cause}; the message stays queued and is tried again`,
      });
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
    if (state !== "queued") for (const retries of this.#retries.values()) retries.forget(queued.id);
    try {
      this.store.outbox.noteAttempt(queued.id, state, this.clock.now(), error);
      this.#unrecorded.delete(queued.id);
    } catch {
      if (state !== "queued") this.#unrecorded.set(queued.id, () => this.#record(queued, state, error));
    }
  }
}
