import type { Suppression } from "../../../src/protocol/notices.ts";
import { handlersByEvent } from "../events.ts";
import { noticeLog } from "../logs/notice.ts";
import { now } from "../runtime/clock.ts";
import { enqueue } from "../runtime/queue.ts";
import { act } from "./actions.ts";
import { checkNotice, fillNotice, mendValues, type NoticeInfo, type NoticeInput } from "./info.ts";
import { runPolicy } from "./policy.ts";
import { isNeverSuppressed } from "./shortcuts.ts";
import { countSuppressed, findSuppression, suppress } from "./suppression.ts";

const MAX_DEPTH = 8;

/** The events of the notice framework. */
export interface NoticeEvents {
  /** A notice was dropped, because one with its note and identifier came shortly before. */
  notice_suppressed: { notice: NoticeInfo };
  /** From now on, notices with this note and identifier are dropped. */
  notice_suppression_began: { ts: number; suppress_for: number; note: string; identifier: string };
}

/** How many notices are on their way through hooks. The dispatcher resets it, as an interrupt skips `finally`. */
export const nesting = { depth: 0 };

/** Set on a node whose notices go to the manager. */
export const forwarding: { send?: (notice: NoticeInput) => void } = {};

const columnNames = (): string[] => noticeLog.columns.map(({ name }) => name);

function isDropped(suppression: Suppression, input: NoticeInput): boolean {
  // Another node's notice may have waited long in its spool.
  const time = input.peer_descr && typeof input.ts === "number" ? Math.min(input.ts, now()) : now();
  if (suppression.until <= time || isNeverSuppressed(suppression.note)) return false;
  countSuppressed(suppression);
  const handlers = handlersByEvent.get("notice_suppressed");
  if (handlers) enqueue(handlers, { notice: fillNotice(input) });
  return true;
}

export function raise(input: NoticeInput): void {
  checkNotice(input, columnNames);
  if (forwarding.send) return forwarding.send(input);
  let previous = findSuppression(input.note, input.identifier);
  if (previous && isDropped(previous, input)) return;
  if (nesting.depth >= MAX_DEPTH) throw new RangeError("notice hooks keep raising notices for each other");
  const n = fillNotice(input);
  if (previous?.count) n.suppressed = previous.count;
  nesting.depth++;
  try {
    const decidedBy = runPolicy(n);
    // A hook may give it another identity, and that one may be suppressed.
    if (n.identifier !== input.identifier || n.note !== input.note) {
      previous = findSuppression(n.note, n.identifier);
      if (previous && isDropped(previous, n)) return;
      n.suppressed = previous?.count || undefined;
    }
    mendValues(n);
    const { note, identifier } = n;
    const seconds = n.suppress_for as number;
    if (identifier !== undefined && identifier !== null && (seconds > 0 || previous?.count)) {
      suppress(String(note), String(identifier), n.ts + seconds, previous);
      const handlers = seconds > 0 && handlersByEvent.get("notice_suppression_began");
      if (handlers) enqueue(handlers, { ts: n.ts, suppress_for: seconds, note, identifier });
    }
    act(n, decidedBy);
  } finally {
    nesting.depth--;
  }
}
