import type { Firings, Progress } from "../../src/protocol/sandbox.ts";
import type { Interval } from "../../src/values/interval.ts";
import { intervalArgument } from "./runtime/arguments.ts";
import { type Callee, callee, jobs, placeAt } from "./runtime/calls.ts";
import { advanceTo, elapsed } from "./runtime/clock.ts";
import { switchOffFlooder } from "./runtime/faults.ts";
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
/** Seconds that `repeatTimers` has passed over. */
let skipped = 0;
let fired: Firings = {};

const timerTime = (): number => elapsed() + skipped;
const keyOf = ({ place }: Callee<undefined>): string => `${place.file}:${place.line}`;
const isLive = (timer: Timer): boolean => timer.handler !== undefined && !timer.handler.place.script.off;

function makeRoom(heap: Heap<Timer>): void {
  switchOffFlooder(
    heap.items.map(({ handler }) => handler?.place),
    "set a million timers",
  );
  heap.keep(isLive);
  if (heap.size >= MAX_TIMERS) throw new RangeError("a million timers are pending already");
}

function add(heap: Heap<Timer>, delay: number, handler: Callee<undefined>, period?: number): () => void {
  if (heap.size >= MAX_TIMERS) makeRoom(heap);
  if (handler.place.script.off) return () => {};
  const timer: Timer = {
    due: timerTime() + Math.max(0, delay),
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

/** Fires the next timer. A repeating one is set again, past `limit` if it has fallen behind. */
function* fire(timer: Timer, limit: number): Task {
  const { period } = timer;
  const handler = timer.handler as Callee<undefined>;
  (timer === once.first ? once : repeating).shift();
  if (period === undefined) timer.handler = undefined;
  else {
    const missed = Math.floor((limit - timer.due) / period);
    timer.due += period * (setup.live || missed > MAX_CATCH_UP ? missed + 1 : 1);
    repeating.push(timer);
  }
  // Its action may be a promise's `resolve`, which shows no sign of the jobs it starts.
  jobs.due = true;
  yield* handle(handler, undefined);
}

/** Fires the timers that are due by `time`, which counts only when the clock is not the wall's. */
export function* fireTimers(time: number, afterEach: () => Task): Task {
  const limit = setup.live ? timerTime() : time;
  const newest = order;
  let instant = 0;
  let previous = Number.NaN;
  for (let timer = next(); timer && timer.due <= limit; timer = next()) {
    // A timer that sets itself again with no delay must not hold up everything else.
    instant = timer.order >= newest && timer.due === previous ? instant + 1 : 0;
    if (instant > (setup.live ? 0 : 10_000)) return;
    previous = timer.due;
    advanceTo(setup.live ? time : timer.due);
    if (setup.live) {
      const key = keyOf(timer.handler as Callee<undefined>);
      fired[key] = (fired[key] ?? 0) + 1;
    }
    yield* fire(timer, limit);
    yield* afterEach();
  }
}

/** Fires without waiting the timers that an earlier realm had fired, so that scripts go on where they were. */
export function* repeatTimers(earlier: Firings, afterEach: () => Task): Task {
  fired = { ...earlier };
  const left = { ...earlier };
  const passed: [Heap<Timer>, Timer][] = [];
  for (let timer = next(); timer; timer = next()) {
    const key = keyOf(timer.handler as Callee<undefined>);
    if (left[key]) {
      left[key]--;
      skipped += Math.max(0, timer.due - timerTime());
      yield* fire(timer, timer.due);
      yield* afterEach();
    } else {
      const heap = timer === once.first ? once : repeating;
      heap.shift();
      passed.push([heap, timer]);
    }
  }
  for (const [heap, timer] of passed) heap.push(timer);
}

export function timerProgress(): Pick<Progress, "nextTimer" | "nextSchedule" | "fired"> {
  const dueOf = (timer: Timer | undefined): number | undefined => timer && timer.due - skipped;
  return { nextTimer: dueOf(next()), nextSchedule: dueOf(first(once)), fired };
}
