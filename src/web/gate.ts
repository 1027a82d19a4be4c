// Lets in requests with the token, and slows down those who guess.
import type { Clock } from "../protocol/clock.ts";
import { isSameSecret, readToken } from "./token.ts";

const FAILURES_A_MINUTE = 10;
const MAX_ADDRESSES = 10_000;

export class Gate {
  readonly #failures = new Map<string, { since: number; count: number }>();

  constructor(
    private readonly state: string,
    private readonly clock: Clock,
  ) {
    readToken(state);
  }

  /** The file is read each time, so a new token counts at once. */
  accepts(authorization: string): boolean {
    return isSameSecret(/^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? "", readToken(this.state));
  }

  /** The status to refuse a request with, if any. Only a wrong token counts as a failure: no other site can send one. */
  refusal(address: string, authorization: string | undefined): 401 | 429 | undefined {
    if (authorization === undefined) return 401;
    const now = this.clock.elapsed();
    const known = this.#failures.get(address);
    const failures = known && now - known.since < 60 ? known : { since: now, count: 0 };
    if (failures.count >= FAILURES_A_MINUTE) return 429;
    if (this.accepts(authorization)) return undefined;
    failures.count++;
    this.#failures.delete(address);
    this.#failures.set(address, failures);
    if (this.#failures.size > MAX_ADDRESSES) this.#failures.delete(this.#failures.keys().next().value as string);
    return 401;
  }
}
