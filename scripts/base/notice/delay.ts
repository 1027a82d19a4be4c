// A delayed notice goes to the outbox at once, marked as held: a crash while it waits loses nothing.
import type { Wording } from "../../../src/protocol/notices.ts";
import { shorten } from "../../../src/values/text.ts";
import { show } from "../print.ts";
import { effect } from "../runtime/output.ts";
import type { NoticeInfo } from "./info.ts";

const MAX_TEXT = 200_000;

const delays = new WeakMap<NoticeInfo, { waiting: number; id?: string }>();

export function text(value: unknown, limit = MAX_TEXT): string | undefined {
  return value === undefined || value === null ? undefined : shorten(show(value), limit);
}

export function wordingOf({ email_subject, email_body, email_body_sections: sections }: NoticeInfo): Wording {
  let room = MAX_TEXT;
  const fit = (section: unknown): string[] => {
    const kept = room > 0 ? text(section, room) : undefined;
    room -= kept?.length ?? 0;
    return kept ? [kept] : [];
  };
  return {
    subject: text(email_subject, 1000),
    body: text(email_body),
    sections: (Array.isArray(sections) ? sections : [sections]).flatMap(fit),
  };
}

export function delayEmail(n: NoticeInfo): () => void {
  const delay = delays.get(n) ?? { waiting: 0 };
  delays.set(n, delay);
  delay.waiting++;
  let released = false;
  return () => {
    if (released) return;
    released = true;
    if (--delay.waiting === 0 && delay.id) effect({ kind: "notice_released", id: delay.id, wording: wordingOf(n) });
  };
}

/** Whether a hook has delayed the notice, which is now to be known by this id. */
export function isHeld(n: NoticeInfo, id: string): boolean {
  const delay = delays.get(n);
  if (delay) delay.id = id;
  return delay !== undefined && delay.waiting > 0;
}
