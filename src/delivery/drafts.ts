import type { Settings } from "../config/schema.ts";
import type { NoticeRecord, Wording } from "../protocol/notices.ts";
import { compose } from "./compose.ts";
import type { Lane, OutgoingMessage } from "./message.ts";
import { route } from "./routes.ts";

const MAX_GATHERED = 10_000;

/**
 * Delivery for runs that send nothing. Each notice makes its own mail; but of more than `mail.max_per_hour`
 * in an hour only the first does, and the others one digest. Alarms make one summary.
 */
export class Drafts {
  readonly #held = new Map<string, NoticeRecord>();
  /** By lane, the notices of its current hour. */
  readonly #gathered = new Map<string, NoticeRecord[]>();

  constructor(
    private readonly settings: Settings,
    private readonly keep: (message: OutgoingMessage) => void,
  ) {}

  accept(notice: NoticeRecord): void {
    if (notice.holdFor) this.#held.set(notice.id, notice);
    else this.#gather(notice);
  }

  release(id: string, wording: Wording): void {
    const notice = this.#held.get(id);
    this.#held.delete(id);
    if (notice) this.#gather({ ...notice, wording });
  }

  /** Makes the mails of all that is gathered, and of what is held if it has waited long enough by this time. */
  flush(time: number): void {
    for (const { id, wording, holdFor = 0, time: raised } of this.#held.values()) {
      if (raised + holdFor <= time) this.release(id, wording);
    }
    for (const lane of this.#gathered.keys()) this.#write(lane);
  }

  #gather(notice: NoticeRecord): void {
    for (const lane of route(notice, { ...this.settings, webhooks: {} })) {
      const key = JSON.stringify(lane);
      if (lane.kind !== "alarm" && notice.time - (this.#gathered.get(key)?.[0]?.time ?? Infinity) >= 3600)
        this.#write(key);
      const notices = this.#gathered.get(key) ?? [];
      notices.push(notice);
      this.#gathered.set(key, notices);
      if (notices.length >= MAX_GATHERED) this.#write(key);
    }
  }

  #write(key: string): void {
    const lane: Lane = JSON.parse(key);
    const notices = this.#gathered.get(key) ?? [];
    this.#gathered.delete(key);
    const { max_per_hour, subject_prefix } = this.settings.mail;
    const isBurst = max_per_hour > 0 && notices.length > max_per_hour;
    const groups =
      lane.kind === "alarm"
        ? [notices]
        : isBurst
          ? [notices.slice(0, 1), notices.slice(1)]
          : notices.map((notice) => [notice]);
    for (const group of groups) this.keep(compose(group, lane, subject_prefix));
  }
}
