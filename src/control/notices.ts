// What became of recent notices.
import * as z from "zod";
import { whole } from "../config/fields.ts";
import type { Lane } from "../delivery/message.ts";
import type { NoticeRecord } from "../protocol/notices.ts";
import type { Fate } from "../store/outbox.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { hostName } from "./hosts.ts";
import { operation } from "./operation.ts";
import { period } from "./parameters.ts";

export type Outcome = "sent" | "queued" | "failed" | "logged" | "ignored";

function outcomeOf({ actions }: NoticeRecord, fates: Fate[]): Outcome {
  if (fates.some(({ state }) => state === "failed" || state === "dropped")) return "failed";
  if (fates.length > 0) return fates.every(({ state }) => state === "sent") ? "sent" : "queued";
  return actions.length > 0 ? "logged" : "ignored";
}

const noticeFilters = z.strictObject({
  host: hostName.optional(),
  ...period,
  note: z.string("some text").optional(),
  limit: whole(1, 10_000).prefault(50),
});

/** The newest last. */
export const listNotices = operation(
  "read",
  noticeFilters,
  ({ store }, { host, note, limit, since = -Infinity, until = Infinity }) => {
    const isAbout = host === undefined ? undefined : hostPattern(host);
    const found = store.notices
      .recent(since)
      .filter(({ notice }) => notice.time <= until && notice.note.toLowerCase().includes(note?.toLowerCase() ?? ""))
      .filter(
        ({ notice }) => !isAbout || notice.src === host || (Array.isArray(notice.host?.ips) && isAbout(notice.host)),
      );
    return found
      .slice(0, limit)
      .reverse()
      .map(({ seq, notice, suppressed }) => {
        const fates = store.outbox.fates(seq);
        const deliveries = fates.map(({ lane, state = "waiting", ended, error }) => ({
          ...(JSON.parse(lane) as Lane),
          state,
          time: ended,
          error,
        }));
        const { time, msg, sub, identifier, actions, raisedBy: raised_by, decidedBy: decided_by } = notice;
        const end = identifier === undefined ? undefined : store.notices.suppressedUntil(notice.note, identifier);
        const outcome = outcomeOf(notice, fates);
        return {
          time,
          note: notice.note,
          msg,
          sub,
          host: notice.host,
          identifier,
          actions,
          outcome,
          suppressed,
          suppressed_until: end !== undefined && end > Date.now() / 1000 ? end : undefined,
          raised_by,
          decided_by,
          deliveries,
        };
      });
  },
);
