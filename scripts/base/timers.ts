import type { Progress } from "../../src/protocol/sandbox.ts";
import type { Interval } from "../../src/values/interval.ts";
import { intervalArgument } from "./runtime/arguments.ts";
import { type Callee, callee, jobs, placeAt } from "./runtime/calls.ts";
import { advanceTo, elapsed } from "./runtime/clock.ts";
import { type Due, Heap } from "./runtime/heap.ts";
import { setup } from "./runtime/host.ts";
import { handle, type Task } from "./runtime/tasks.ts";

const MAX_TIMERS = 1_000_000;
/** In a gap of a capture, a repeating timer skips the periods past this many. */
const MAX_CATCH_UP = 100_000;

interface Timer extends Due {
  /** Absent once it has fired for good or is cancelled. */
  handler: Callee<undefined> | undefined;
  period?: number;
}

// Apart, because only the first kind keeps `exec` running.
const once = new Heap<Timer>();
const repeating = new Heap<Timer>();
let order = 0;
let cancelled = 0;

const isLive = (timer: Timer): boolean => timer.handler !== undefined && !timer.handler.place.script.off;

function add(heap: Heap<Timer>, delay: number, handler: Callee<undefined>, period?: number): () => void {
  if (heap.size >= MAX_TIMERS) throw new RangeError("a million timers are pending already");
  const timer: Timer = {
    due: elapsed() + Math.max(0, delay),
    order: order++,
    handler,
    period,
  };
  heap.push(timer);
  return () => {
    if (!timer.handler) return;
    timer.handler = undefined;
    if (++cancelled < 1000 || cancelled * 2 < once.size + repeating.size) return;
    cancelled = 0;
    for (const each of [once, repeating]) each.keep(isLive);
  };
}

/**
 * Calls `action` once after `delay`, and returns what cancels it.
 * @example schedule("5min", () => print("five minutes later"));
 */
export function schedule(delay: Interval, action: () => unknown): () => void {
  return add(once, intervalArgument(delay, "a delay"), callee(action, "a timer's action"));
}

/**
 * Calls `action` after each `interval`, and returns what stops it.
 * @example every("1h", () => print(seen.size, "hosts"));
 */
export function every(interval: Interval, action: () => unknown): () => void {
  const period = intervalArgument(interval, "an interval");
  if (period < 0.001) throw new RangeError(`every() needs an interval of at least 1ms, not ${interval}`);
  return add(repeating, period, callee(action, "a timer's action"), period);
}

/** A single timer of this module's own, which does not keep `exec` running. */
export function background(delay: number, action: () => void): () => void {
  return add(repeating, delay, { fn: action, place: placeAt() });
}

function first(heap: Heap<Timer>): Timer | undefined {
  while (heap.first && !isLive(heap.first)) heap.shift();
  return heap.first;
}

function next(): Timer | undefined {
  const single = first(once);
  const periodic = first(repeating);
  return single && (!periodic || single.due <= periodic.due) ? single : periodic;
}

/** Fires the timers that are due by `time`, which counts only when the clock is not the wall's. */
export function* fireTimers(time: number, afterEach: () => Task): Task {
  const limit = setup.live ? elapsed() : time;
  const newest = order;
  let instant = 0;
  let previous = Number.NaN;
  for (let timer = next(); timer && timer.due <= limit; timer = next()) {
    // A timer that sets itself again with no delay must not hold up everything else.
    instant = timer.order >= newest && timer.due === previous ? instant + 1 : 0;
    if (instant > (setup.live ? 0 : 10_000)) return;
    previous = timer.due;
    const { period } = timer;
    const handler = timer.handler as Callee<undefined>;
    advanceTo(setup.live ? time : timer.due);
    if (period === undefined) {
      (timer === once.first ? once : repeating).shift();
      timer.handler = undefined;
    } else {
      repeating.shift();
      const missed = Math.floor((limit - timer.due) / period);
      timer.due += period * (setup.live || missed > MAX_CATCH_UP ? missed + 1 : 1);
      repeating.push(timer);
    }
    // Its action may be a promise's `resolve`, which shows no sign of the jobs it starts.
    jobs.due = true;
    yield* handle(handler, undefined);
    yield* afterEach();
  }
}

export function timerProgress(): Pick<Progress, "nextTimer" | "nextSchedule"> {
  return { nextTimer: next()?.due, nextSchedule: first(once)?.due };
}
