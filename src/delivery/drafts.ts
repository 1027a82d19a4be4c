import type { Settings } from "../config/schema.ts";
import type { NoticeRecord, Wording } from "../protocol/notices.ts";
import { compose } from "./compose.ts";
import type { OutgoingMessage } from "./message.ts";
import { MAIL, route } from "./routes.ts";

/** Delivery for runs that send nothing: each notice's mail as it would be, unpaced, and one alarm summary. */
export class Drafts {
  readonly #held = new Map<string, NoticeRecord>();
  #alarms: NoticeRecord[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly keep: (message: OutgoingMessage) => void,
  ) {}

  accept(notice: NoticeRecord): void {
    if (notice.actions.includes("alarm")) this.#alarms.push(notice);
    if (notice.holdFor) this.#held.set(notice.id, notice);
    else this.#write(notice);
  }

  release(id: string, wording: Wording): void {
    const notice = this.#held.get(id);
    this.#held.delete(id);
    if (notice) this.#write({ ...notice, wording });
  }

  finish(): void {
    for (const { id, wording } of this.#held.values()) this.release(id, wording);
    const { to, subject_prefix } = this.settings.mail;
    if (this.#alarms.length > 0) this.keep(compose(this.#alarms, { channel: MAIL, kind: "alarm", to }, subject_prefix));
    this.#alarms = [];
  }

  #write(notice: NoticeRecord): void {
    for (const lane of route(notice, { ...this.settings, webhooks: {} })) {
      if (lane.kind !== "alarm") this.keep(compose([notice], lane, this.settings.mail.subject_prefix));
    }
  }
}
