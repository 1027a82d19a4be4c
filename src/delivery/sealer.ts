// Gathers the alerts that wait in the store into messages.
import type { Settings } from "../config/schema.ts";
import type { Clock } from "../protocol/clock.ts";
import type { NoticeRecord, Wording } from "../protocol/notices.ts";
import type { Store } from "../store/store.ts";
import { plural } from "../values/text.ts";
import { formatTime, nextBoundary } from "../values/time.ts";
import { compose } from "./compose.ts";
import type { Lane } from "./message.ts";
import { Pacing } from "./pacing.ts";
import { route } from "./routes.ts";

/** Alerts past this many in one lane are dropped and counted; their notices are still logged. */
const MAX_WAITING = 10_000;
/** Further lanes' alerts are dropped too. A lane is a set of recipients, which scripts can make up. */
const MAX_LANES = 1000;
const HOUR = 3600;

export class Sealer {
  readonly #pacings = new Map<string, Pacing>();
  #waiting: Map<string, number> | undefined;

  constructor(
    private readonly store: Store,
    public settings: Settings,
    private readonly channels: () => Iterable<string>,
    private readonly clock: Clock,
  ) {}

  /** Stores a notice with its alerts. The caller's transaction makes it one with the event that caused it. */
  accept(notice: NoticeRecord): void {
    const { notices, outbox } = this.store;
    const seq = notices.add(notice);
    const now = this.clock.now();
    for (const lane of route(notice, this.settings, this.channels())) {
      const key = JSON.stringify(lane);
      this.#waiting ??= new Map(outbox.waitingLanes().map(({ lane, count }) => [lane, count]));
      const count = this.#waiting.get(key);
      const dropped = count === undefined ? this.#waiting.size >= MAX_LANES : count >= MAX_WAITING;
      const notBefore =
        lane.kind === "alarm"
          ? nextBoundary(now, this.settings.notices.alarm_interval)
          : notice.holdFor
            ? now + notice.holdFor
            : 0;
      outbox.addAlert(seq, key, notBefore, dropped);
      if (dropped) this.store.setFact("dropped_alerts", (this.store.fact<number>("dropped_alerts") ?? 0) + 1);
      else this.#waiting.set(key, (count ?? 0) + 1);
    }
  }

  release(id: string, wording: Wording): void {
    const seq = this.store.notices.reword(id, wording);
    if (seq !== undefined) this.store.outbox.release(seq);
  }

  /** Seals what is due, and gives the seconds until more may be. At the end of a run nothing waits for a pause. */
  seal(finishing: boolean): number {
    this.#waiting = undefined;
    let next = Infinity;
    for (const { lane: key, notBefore } of this.store.outbox.waitingLanes()) {
      const lane: Lane = JSON.parse(key);
      const now = this.clock.now();
      const pacing = this.#pacings.get(key) ?? new Pacing();
      const { max_per_hour } = this.settings.mail;
      const lastHour = this.store.outbox.sealTimes(key, now - HOUR, now);
      const atCeiling = max_per_hour > 0 && lastHour.length >= max_per_hour;
      const hurried = finishing && lane.kind !== "alarm";
      const wait = Math.max(
        hurried ? 0 : notBefore - now,
        hurried || lane.kind !== "notice" ? 0 : pacing.next - this.clock.elapsed(),
        atCeiling ? (lastHour.at(-max_per_hour) as number) + HOUR - now : 0,
      );
      next = Math.min(next, Math.max(wait, 0));
      if (wait > 0) continue;

      const reaches = max_per_hour > 0 && lastHour.length + 1 >= max_per_hour;
      const pausedUntil = ([...lastHour, now].at(-max_per_hour) as number) + HOUR;
      const alerts = this.store.outbox.waiting(
        key,
        hurried ? Infinity : now,
        lane.kind === "page" && !reaches ? 1 : MAX_WAITING,
      );
      const dropped = this.store.fact<number>("dropped_alerts");
      const remarks = [
        reaches &&
          `This reaches mail.max_per_hour (${max_per_hour}). Further notices are gathered into a summary, to be sent at ${formatTime(pausedUntil)}.`,
        dropped && `${plural(dropped, "further notice")} found the outbox full, and can only be read in notice.log.`,
      ];
      const message = compose(
        alerts.map(({ notice }) => notice),
        lane,
        this.settings.mail.subject_prefix,
        remarks.filter(Boolean).join("\n\n"),
      );
      this.store.transaction(() => {
        this.store.outbox.seal(
          message.id,
          key,
          now,
          message,
          alerts.map(({ seq }) => seq),
        );
        if (dropped) this.store.setFact("dropped_alerts", undefined);
      });
      if (this.#pacings.size >= MAX_LANES) this.#pacings.clear();
      this.#pacings.set(key, pacing);
      pacing.sealed(this.clock.elapsed(), alerts.length);
    }
    return next;
  }
}
