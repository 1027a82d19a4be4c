import type { ResultOf } from "../control/operations.ts";
import { perform } from "../control/perform.ts";
import type { SiteOptions } from "../engine/site.ts";
import { plural, shorten } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { printJson, printTable, timeCell } from "./output.ts";
import { type PeriodFlags, parsePeriod } from "./period.ts";

type Listed = ResultOf<"listNotices">[number];

function explain(notice: Listed): string {
  const { outcome, deliveries, decided_by, raised_by, suppressed, suppressed_until: until, actions } = notice;
  const ways = deliveries.map(({ channel, kind, to, state, error }) => {
    const where = to.length > 0 ? to.join(", ") : channel === "mail" ? "logs/mail/" : channel;
    const wait = kind === "alarm" ? "waits for the alarm summary" : "waits for the next digest or a script's delay";
    const how = {
      sent: "",
      queued: "in the outbox",
      failed: "given up",
      dropped: "the outbox was full",
      waiting: wait,
    }[state];
    return `to ${where}${how ? `: ${how}` : ""}${error ? ` (${error})` : ""}`;
  });
  if (outcome === "logged") ways.push(actions.includes("email") ? "mail.to names nobody" : "it has no email action");
  const isList = /^(Notice|notices)\.[a-z]+$/.test(decided_by ?? "");
  const by = [
    (!decided_by || isList) && raised_by && `raised by ${raised_by}`,
    decided_by && `decided by ${decided_by}`,
  ];
  const dropped =
    suppressed > 0 && `${plural(suppressed, "more", "more")} suppressed${until ? ` until ${timeCell(until)}` : ""}`;
  return [...ways, ...by, dropped].filter(Boolean).join("; ");
}

export async function notices(
  host: string | undefined,
  options: SiteOptions & PeriodFlags & { note?: string; limit?: string; json?: boolean },
): Promise<void> {
  const list = await perform(options, "listNotices", {
    host,
    note: options.note,
    limit: options.limit,
    ...parsePeriod(options),
  });
  if (options.json) return printJson(list);
  if (list.length === 0)
    plainConsole.say("info", "no such notice was raised; approved, ignored and baseline hosts make none of their own");
  printTable(list, {
    TIME: ({ time }) => timeCell(time),
    NOTE: ({ note }) => note,
    MESSAGE: ({ msg }) => msg && shorten(msg, 60),
    OUTCOME: ({ outcome }) => outcome,
    DETAILS: explain,
  });
}
