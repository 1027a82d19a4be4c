// Promises that are rejected with nothing to catch them.
import { OVERDUE } from "../../../src/protocol/sandbox.ts";
import { interruption, jobs } from "./calls.ts";
import { fault } from "./faults.ts";
import { status } from "./host.ts";
import { currentPlace, type Place } from "./places.ts";

const MAX_KEPT = 1000;

const unhandled = new Map<unknown, { reason: unknown; place: Place | undefined }>();

/** QuickJS calls this when a promise with no handler is rejected, and again if it then gets one. */
export function onRejection(promise: unknown, reason: unknown, handled: boolean): void {
  if (handled) unhandled.delete(promise);
  else if (status[OVERDUE] !== 0) interruption.error ??= reason;
  else if (unhandled.size < MAX_KEPT) {
    unhandled.set(promise, { reason, place: currentPlace() });
    jobs.due = true;
  }
}

/** Once no job is waiting, nothing is about to add a handler. */
export function reportRejections(): void {
  if (unhandled.size === 0) return;
  const left = [...unhandled.values()];
  unhandled.clear();
  for (const { reason, place } of left) fault(place, reason, "unhandled rejection: ");
}
