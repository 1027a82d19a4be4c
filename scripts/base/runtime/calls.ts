// Every call into a script goes through here, so that its faults and its time stay its own.
import { BASE_MODULE, CALLS, HANDLER, HOOKS, OVERDUE, PLACE } from "../../../src/protocol/sandbox.ts";
import { formatInterval } from "../../../src/values/interval.ts";
import { quote } from "../../../src/values/text.ts";
import { fault, framesOf, switchOff } from "./faults.ts";
import { setup, status } from "./host.ts";
import { type Place, placeAt, placeWithId } from "./places.ts";
import { caller } from "./reports.ts";

export { currentPlace, type Place, placeAt, scripts } from "./places.ts";

export interface Callee<Argument = never> {
  fn: (argument: Argument, extra?: unknown) => unknown;
  place: Place;
}

/** What a call gives when the function threw or is switched off. */
export const FAILED = Symbol("failed");

/** Takes a function from a script. `what` names it for the error, should it be no function. */
export function callee<Argument>(fn: (argument: Argument, extra: never) => unknown, what: string): Callee<Argument> {
  if (typeof fn !== "function") throw new TypeError(`${what} must be a function, not ${quote(fn)}`);
  const { fileName: file, lineNumber: line } = fn as { fileName?: unknown; lineNumber?: unknown };
  // Bound, native and evaluated functions have no file, and ours belong to the script that passes them on.
  const written = typeof file === "string" && typeof line === "number" && file !== "<input>" && file !== BASE_MODULE;
  return { fn: fn as Callee<Argument>["fn"], place: placeAt(written ? { file, line } : caller()) };
}

/** The error with which the worker has interrupted a script. Its stack shows where that was. */
export const interruption = { error: undefined as unknown };

/** Switches off the script that the worker interrupted, if any. Only the stack tells whose a promise's job is. */
export function settleOverdue(inJobs: boolean): void {
  const overdue = placeWithId(status[OVERDUE] as number);
  status[OVERDUE] = 0;
  (status[CALLS] as number)++;
  const { error } = interruption;
  interruption.error = undefined;
  if (!overdue) return;
  const frames = framesOf(error);
  const { file } = (inJobs && frames.at(-1)) || overdue;
  const place = placeAt(frames.find((frame) => frame.file === file) ?? overdue);
  switchOff(place, `ran for longer than sandbox.timeout (${formatInterval(setup.timeout)})`);
}

/** Whether promises may be waiting to run on behalf of the last handler. */
export const jobs = { due: false };

// How `call` and `run` hand things over. A closure for each call would cost more than the call.
let next: Callee<unknown>;
let nextArgument: unknown;
let nextExtra: unknown;
let outcome: unknown;

function follow(promise: Promise<unknown>, place: Place): void {
  jobs.due = true;
  promise.then(undefined, (error) => {
    if (status[OVERDUE] === 0) fault(place, error);
    else interruption.error ??= error;
  });
}

function run(): void {
  const { fn, place } = next;
  try {
    const result = fn(nextArgument, nextExtra);
    if (result instanceof Promise) follow(result, place);
    outcome = result;
  } catch (error) {
    fault(place, error);
    outcome = FAILED;
  }
}

/**
 * Calls a script's function. It never throws: a fault is reported and gives FAILED.
 * A call made within another shares that one's time limit.
 */
export function call<Argument>(callee: Callee<Argument>, argument: Argument, extra?: unknown): unknown {
  const { place } = callee;
  if (place.script.off) return FAILED;
  const outer = status[PLACE] as number;
  next = callee as Callee<unknown>;
  nextArgument = argument;
  nextExtra = extra;
  if (place.id === 0) {
    run();
    return outcome;
  }
  place.script.calls++;
  // A handler that starts promises without returning one nearly always does so in its first calls.
  if (place.calls++ < 64) jobs.due = true;
  if (outer === 0) {
    (status[CALLS] as number)++;
    status[HANDLER] = place.id;
  }
  (status[HOOKS] as number)++;
  status[PLACE] = place.id;
  // No catch block sees the worker's interrupt, but a promise's executor turns it into a rejection.
  outcome = FAILED;
  new Promise(run);
  status[PLACE] = outer;
  (status[HOOKS] as number)++;
  if (status[OVERDUE] === 0) return outcome;
  // It is the caller that is overdue: wait for the next interrupt, which unwinds it.
  if (outer !== 0 && (status[OVERDUE] !== place.id || outer === place.id)) for (;;);
  settleOverdue(false);
  return FAILED;
}

/** Makes a place answerable for what runs next outside any call, or with 0 nobody. */
export function answerFor(id: number): void {
  (status[CALLS] as number)++;
  status[HANDLER] = status[PLACE] = id;
}
