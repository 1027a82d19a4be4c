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
/** Further lanes' alerts are dropped too, which only `lanwarden notices` shows. A lane is a set of recipients, which scripts can make up. */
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
      if (!dropped) this.#waiting.set(key, (count ?? 0) + 1);
      else if (count !== undefined) this.#setDropped(key, (this.#dropped()[key] ?? 0) + 1);
    }
  }

  release(id: string, wording: Wording): void {
    const seq = this.store.notices.reword(id, wording);
    if (seq !== undefined) this.store.outbox.release(seq);
  }

  /** Seals what is due, and gives the seconds until more may be. At the end of a run nothing waits for a pause. */
  seal(finishing: boolean): number {
    this.#waiting = undefined;
    const { outbox } = this.store;
    const ceiling = this.settings.mail.max_per_hour || Infinity;
    let next = Infinity;
    for (const { lane: key, notBefore } of outbox.waitingLanes()) {
      // What gathers during a long outage then makes one summary, and no flood at its end.
      if (ceiling !== Infinity && outbox.countQueued(key) >= ceiling) continue;
      const { kind }: Lane = JSON.parse(key);
      const now = this.clock.now();
      const lastHour = ceiling === Infinity ? [] : outbox.sealTimes(key, now - HOUR, now);
      const freeAt = (times: number[]): number => (times.at(-ceiling) ?? -Infinity) + HOUR;
      const hurried = finishing && kind !== "alarm";
      const wait = Math.max(
        0,
        hurried ? 0 : notBefore - now,
        hurried || kind !== "notice" ? 0 : (this.#pacings.get(key)?.next ?? -Infinity) - this.clock.elapsed(),
        freeAt(lastHour) - now,
      );
      next = Math.min(next, wait);
      if (wait === 0) this.#sealLane(key, now, hurried, freeAt([...lastHour, now]));
    }
    return next;
  }

  /** `freeAt` is when the hourly ceiling lets the lane's next message go. */
  #sealLane(key: string, now: number, hurried: boolean, freeAt: number): void {
    const lane: Lane = JSON.parse(key);
    const { max_per_hour, subject_prefix } = this.settings.mail;
    const isLast = freeAt > now;
    const limit = lane.kind === "page" && !isLast ? 1 : MAX_WAITING;
    const alerts = this.store.outbox.waiting(key, hurried ? Infinity : now, limit);
    const dropped = this.#dropped()[key];
    const remarks = [
      isLast &&
        `This message reaches mail.max_per_hour (${max_per_hour}). Further notices are gathered into a summary, to be sent at ${formatTime(freeAt)}.`,
      dropped && `${plural(dropped, "further notice")} found the outbox full, and can only be read in notice.log.`,
    ];
    const notices = alerts.map(({ notice }) => notice);
    const message = compose(notices, lane, subject_prefix, remarks.filter(Boolean).join("\n\n"));
    // Dated like its alarms, a summary would be sorted in among yesterday's mail.
    if (lane.kind === "alarm") message.time = now;
    const sealed = alerts.map(({ seq }) => seq);
    this.store.transaction(() => {
      this.store.outbox.seal(message.id, key, now, message, sealed);
      if (dropped) this.#setDropped(key, undefined);
    });
    const pacing = this.#pacings.get(key) ?? new Pacing();
    if (this.#pacings.size >= MAX_LANES) this.#pacings.clear();
    this.#pacings.set(key, pacing);
    pacing.sealed(this.clock.elapsed(), alerts.length);
  }

  /** By lane, how many alerts were dropped since its last message. */
  #dropped(): Record<string, number | undefined> {
    return this.store.fact("dropped_alerts") ?? {};
  }

  #setDropped(key: string, count: number | undefined): void {
    this.store.setFact("dropped_alerts", { ...this.#dropped(), [key]: count });
  }
}
