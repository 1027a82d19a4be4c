import type { Host } from "../../../src/protocol/events.ts";
import { type Interval, parseInterval } from "../../../src/values/interval.ts";
import { quote } from "../../../src/values/text.ts";
import { show } from "../print.ts";
import { checkOptions, listArgument, textArgument } from "../runtime/arguments.ts";
import { now } from "../runtime/clock.ts";
import { setup } from "../runtime/host.ts";
import { caller, report } from "../runtime/reports.ts";

/** What can be done with a notice. Add your own by declaration merging, and define it with `Notice.action`. */
export interface Actions {
  /** Write it to notice.log. */
  log: true;
  /** Write it to notice_alarm.log, and list it in the periodic summary. */
  alarm: true;
  /** Mail it to `mail.to`. */
  email: true;
  /** Mail it to `mail.page_to`, at once and never in a digest. */
  page: true;
}

interface Facts {
  /** The kind of notice, such as `"Site::Visitor"`. */
  note: string;
  /** What happened, in one line. */
  msg?: string;
  /** More about it. */
  sub?: string;
  /** The device that it is about. */
  host?: Host;
  /** Further notices with this note and identifier are dropped for `suppress_for`. */
  identifier?: string;
  /** By default the host's address. */
  src?: string;
  dst?: string;
  p?: string | number;
  n?: number;
  proto?: string;
  uid?: string;
  /** In a cluster, the node that raised it. Absent for the manager's own. */
  peer_descr?: string;
  id?: { orig_h: string; orig_p: string | number; resp_h: string; resp_p: string | number };
  /** In place of `msg`. The site's prefix goes before it. */
  email_subject?: string;
  /** In place of the mail's usual text. */
  email_body?: string;
}

/** A notice, as a script raises it. */
export interface NoticeInput extends Facts {
  /** By default now. */
  ts?: number;
  /** By default `notices.suppress_for`. 0 suppresses nothing. */
  suppress_for?: Interval;
  actions?: Iterable<keyof Actions>;
  /** Mail it to these people too, whatever its actions. */
  email_dest?: Iterable<string>;
  /** Paragraphs for the end of its mail. */
  email_body_sections?: Iterable<string>;
}

/** A notice, as hooks see and change it. */
export interface NoticeInfo extends Facts {
  ts: number;
  suppress_for: Interval;
  actions: Set<keyof Actions>;
  email_dest: Set<string>;
  email_body_sections: string[];
  /** How many like it were dropped since the last one. */
  suppressed?: number;
}

const KEYS = [
  ..."note msg sub host identifier src dst p n proto uid id ts suppress_for actions suppressed".split(" "),
  ..."email_subject email_body email_dest email_body_sections mac host_name peer_descr".split(" "),
];
/** Columns that scripts added to notice.log may be given too. */
const knownKeys: Record<string, boolean> = Object.create(null);
for (const key of KEYS) knownKeys[key] = true;

export function checkNotice(input: NoticeInput, columns: () => string[]): void {
  if (typeof input !== "object" || input === null) checkOptions(input, KEYS, "a notice");
  for (const key in input) {
    if (knownKeys[key]) continue;
    for (const column of columns()) knownKeys[column.split(".")[0] as string] = true;
    checkOptions({ [key]: true }, Object.keys(knownKeys), "a notice");
  }
  if (typeof input.note !== "string" || input.note === "") textArgument(input.note, "a notice's note");
  if (typeof (input.host ?? input) !== "object")
    throw new TypeError(`a notice's host must be a host, not ${quote(input.host)}; an address goes in src`);
}

/** A copy with the gaps filled. */
export function fillNotice(input: NoticeInput): NoticeInfo {
  const { id, actions, email_dest, email_body_sections } = input;
  const info = { ...input } as NoticeInfo;
  info.ts ??= now();
  info.suppress_for ??= setup.notices.suppress_for;
  info.src ??= id?.orig_h ?? input.host?.ip;
  if (id) {
    info.dst ??= id.resp_h;
    info.p ??= id.resp_p;
  }
  if (typeof info.p === "string") info.proto ??= /\/(tcp|udp|icmp)$/i.exec(info.p)?.[1]?.toLowerCase();
  info.actions = actions ? new Set(listArgument(actions, "actions")) : new Set();
  info.email_dest = email_dest ? new Set(listArgument(email_dest, "email_dest")) : new Set();
  info.email_body_sections = email_body_sections ? listArgument(email_body_sections, "email_body_sections") : [];
  return info;
}

/** In seconds, over 3,000 years. A later time is in milliseconds by mistake. */
const FOR_EVER = 1e11;

function instead(fallback: number, field: string, value: unknown, expected: string): number {
  report("error", `a notice's ${field} is ${quote(value)}; expected ${expected}`, caller());
  return fallback;
}

/** After the hooks, makes plain seconds and text of what the store needs so. A slip there must not cost the notice. */
export function mendValues(n: NoticeInfo): void {
  const { ts, suppress_for: given, msg, sub } = n;
  if (typeof ts !== "number" || !(ts >= 0 && ts < FOR_EVER)) {
    const date: unknown = ts;
    const seconds = date instanceof Date ? date.getTime() / 1000 : Number.NaN;
    n.ts = seconds >= 0 ? seconds : instead(now(), "ts", ts, "seconds since the epoch");
  }
  if (typeof given !== "number" || !(given >= 0 && given < FOR_EVER)) {
    const seconds = typeof given === "string" ? parseInterval(given) : given;
    n.suppress_for =
      typeof seconds === "number" && seconds >= 0
        ? Math.min(seconds, FOR_EVER)
        : instead(setup.notices.suppress_for, "suppress_for", given, 'seconds or text such as "5min"');
  }
  if (typeof msg !== "string" && msg !== undefined && msg !== null) n.msg = show(msg);
  if (typeof sub !== "string" && sub !== undefined && sub !== null) n.sub = show(sub);
}
