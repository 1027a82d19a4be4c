// Which message a channel tries next, and when.

/** Seconds after which an outage is no longer taken for a restart. */
const SHORT_OUTAGE = 600;

interface Retry {
  failures: number;
  /** The first failure and the next attempt, in elapsed seconds. */
  since: number;
  at: number;
}

function backOff({ failures, since }: Omit<Retry, "at">, now: number): Retry {
  return { failures: failures + 1, since, at: now + (now - since > SHORT_OUTAGE ? 300 : Math.min(30, 2 ** failures)) };
}

/**
 * The failures of one channel. Messages go oldest first. One that breaks the connection looks like an outage,
 * so after each such failure another is tried: if that gets through, the first alone has to wait.
 */
export class Retries {
  #outage: Retry | undefined;
  readonly #byMessage = new Map<string, Retry>();
  /** The message that has just failed, while a second is to be tried or is being tried. */
  #suspect: string | undefined;
  #turn = 0;
  /** A message that is newer than this cuts the wait short. */
  #newest: string | undefined;

  /** Of the queued messages, oldest first, the one to try now; or else the seconds to wait. */
  next<Message extends { id: string }>(queued: Message[], now: number): Message | number {
    const dueAt = ({ id }: Message): number => this.#byMessage.get(id)?.at ?? now;
    const ready = queued.filter((message) => dueAt(message) <= now);
    const others = this.#suspect === undefined ? [] : ready.filter(({ id }) => id !== this.#suspect);
    if (others.length > 0) return others[this.#turn++ % others.length] as Message;
    this.#suspect = undefined;
    if (!ready[0]) return queued.reduce((least, message) => Math.min(least, dueAt(message)), Infinity) - now;
    const newest = queued.at(-1)?.id;
    if (this.#outage && this.#outage.at > now && newest === this.#newest) return this.#outage.at - now;
    this.#newest = newest;
    return ready[0];
  }

  /** Tells whether this ends an outage. */
  sent(now: number): boolean {
    const wasDown = this.#outage !== undefined;
    if (this.#suspect !== undefined) this.messageFailed(this.#suspect, now);
    this.#outage = undefined;
    return wasDown;
  }

  /** Tells whether it is the message's first failure. */
  messageFailed(id: string, now: number): boolean {
    const previous = this.#byMessage.get(id);
    this.#byMessage.set(id, backOff(previous ?? { failures: 0, since: now }, now));
    this.#suspect = undefined;
    return previous === undefined;
  }

  /** Tells whether this starts an outage. `suspect` is the message, if it may have been the cause. */
  channelFailed(suspect: string | undefined, now: number): boolean {
    const previous = this.#outage;
    const isSecond = this.#suspect !== undefined;
    this.#suspect = isSecond ? undefined : suspect;
    if (!isSecond) this.#outage = backOff(previous ?? { failures: 0, since: now }, now);
    return previous === undefined;
  }

  /** The message has left the queue. */
  forget(id: string): void {
    this.#byMessage.delete(id);
  }
}
