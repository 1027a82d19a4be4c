import type { Moment } from "../../../src/protocol/sandbox.ts";
import { setup } from "./host.ts";

let current = setup.now;
let origin = Date.now() / 1000 - setup.elapsed;
let raised = setup.now;

/**
 * The time, in seconds since the epoch. In `replay` and `test` it is the capture's or the test's.
 * @example log.write({ ts: now(), msg: "hello" });
 */
export function now(): number {
  return setup.live ? Date.now() / 1000 : current;
}

/** What timers count in. A step of the wall clock does not move it. */
export function elapsed(): number {
  return setup.live ? Date.now() / 1000 - origin : current;
}

/** When the message in hand arose, which after a crash is well before now. */
export function messageTime(): number {
  return raised;
}

export function beginBatch(moment: Moment): void {
  origin = moment.now - moment.elapsed;
}

export function advanceTo(time: number): void {
  raised = time;
  if (time > current) current = time;
}
