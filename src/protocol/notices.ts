import type { Host } from "./events.ts";

/** What a notice's mail says, as far as scripts chose it. */
export interface Wording {
  subject?: string;
  /** Stands in place of the usual text. */
  body?: string;
  sections: string[];
}

/** A notice that has been through the policy. */
export interface NoticeRecord {
  id: string;
  time: number;
  note: string;
  identifier?: string;
  msg?: string;
  sub?: string;
  host?: Host;
  src?: string;
  dst?: string;
  p?: string;
  n?: number;
  actions: string[];
  email_dest: string[];
  wording: Wording;
  /** How many like it were dropped since the last one. */
  suppressed: number;
  /** The `file:line` of the handler that raised it. */
  raisedBy?: string;
  /** The hook or setting that last changed its actions or stopped the policy. */
  decidedBy?: string;
  /** Its messages wait for a `notice_released` effect, or for this long. */
  holdFor?: number;
}

/** Notices with this note and identifier are dropped until then. */
export interface Suppression {
  note: string;
  identifier: string;
  until: number;
  /** How many have been dropped. */
  count: number;
}

/** How long a suppression's count is kept, after its end, for the next notice to tell. */
export const COUNT_KEPT_FOR = 7 * 86400;

/** The settings that the notice policy starts from. */
export interface NoticeSetup {
  to: string[];
  page_to: string[];
  /** The names of the webhooks, each of which is an action. */
  webhooks: string[];
  ignored: string[];
  emailed: string[];
  alarmed: string[];
  not_suppressed: string[];
  suppress_for: number;
  suppression_intervals: Record<string, number>;
  max_delay: number;
}
