// Answers about the past: who had an address, what a device has done, and what became of notices.
import * as z from "zod";
import { whole } from "../config/fields.ts";
import type { Lane } from "../delivery/message.ts";
import { nameOf } from "../inventory/device.ts";
import { findDevices } from "../inventory/find.ts";
import type { NoticeRecord } from "../protocol/notices.ts";
import type { Fate } from "../store/outbox.ts";
import { parseAddr } from "../values/addr.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { quote } from "../values/text.ts";
import { hostName } from "./hosts.ts";
import { type Keeper, NotFound, operation } from "./operation.ts";
import { period } from "./parameters.ts";

/** The ids of the hosts that go by this name, or once did. */
function idsOf({ inventory, store }: Keeper, query: string): string[] {
  const ids = [...findDevices(inventory, query).map(({ id }) => id), ...store.history.onceNamed(query)];
  if (ids.length === 0) throw new NotFound(`no host is known as ${quote(query)}`);
  return [...new Set(ids)];
}

const question = z.strictObject({ host: hostName.optional(), ...period });

export const listStays = operation("read", question, (keeper, { host, ...within }) => {
  const { byId } = keeper.inventory.registry;
  const ip = host && parseAddr(host);
  const stays = keeper.store.history.stays(
    ip ? { ip } : { hosts: host ? idsOf(keeper, host) : [...byId.keys()] },
    within,
  );
  return stays.map((stay) => {
    const device = byId.get(stay.host);
    return { ...stay, name: device && nameOf(device) };
  });
});

export const listChanges = operation(
  "read",
  question.extend({ limit: whole(1, 1e6).prefault(1000) }),
  (keeper, { host, limit, ...within }) => {
    const { history } = keeper.store;
    const ip = host && parseAddr(host);
    if (!ip) return history.changes(host ? idsOf(keeper, host) : undefined, within, limit);
    const users = history.stays({ ip }, {}).map((stay) => stay.host);
    return history.changes(users, within, limit).filter((change) => change.ip === ip || change.previous === ip);
  },
);

export type Outcome = "sent" | "queued" | "failed" | "logged" | "ignored";

function outcomeOf({ actions }: NoticeRecord, fates: Fate[]): Outcome {
  if (fates.some(({ state }) => state === "failed" || state === "dropped")) return "failed";
  if (fates.length > 0) return fates.every(({ state }) => state === "sent") ? "sent" : "queued";
  return actions.length > 0 ? "logged" : "ignored";
}

const noticeFilters = question.extend({ note: z.string("some text").optional(), limit: whole(1, 10_000).prefault(50) });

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
          raised_by,
          decided_by,
          deliveries,
        };
      });
  },
);
