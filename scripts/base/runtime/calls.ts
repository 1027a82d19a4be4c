// Every call into a script goes through here, so that its faults and its time stay its own.
import {
  BASE_MODULE,
  CALLS,
  HANDLER,
  HOOKS,
  OVERDUE,
  PLACE,
  type ScriptFigures,
  type SourceLine,
  scriptFrame,
  switchedOffNotice,
} from "../../../src/protocol/sandbox.ts";
import { formatInterval } from "../../../src/values/interval.ts";
import { quote } from "../../../src/values/text.ts";
import { host, setup, status } from "./host.ts";
import { effect } from "./output.ts";
import { caller, report, sinks } from "./reports.ts";

/** A line of a script that functions are written at. */
export interface Place extends SourceLine {
  /** 0 within this module, which is trusted. */
  id: number;
  script: ScriptFigures;
  calls: number;
}

export interface Callee<Argument = never> {
  fn: (argument: Argument, extra?: unknown) => unknown;
  place: Place;
}

/** What a call gives when the function threw or is switched off. */
export const FAILED = Symbol("failed");

export const scripts = new Map<string, ScriptFigures>();
const places = new Map<string, Place>();
const placesById: Place[] = [];

export function placeAt({ file, line }: SourceLine = { file: BASE_MODULE, line: 0 }): Place {
  let place = places.get(`${line}:${file}`);
  if (place) return place;
  const script = scripts.get(file) ?? {
    file,
    off: setup.switchedOff.includes(file),
    calls: 0,
    milliseconds: 0,
    errors: 0,
  };
  scripts.set(file, script);
  place = { file, line, script, id: file === BASE_MODULE ? 0 : host.place(file, line), calls: 0 };
  places.set(`${line}:${file}`, place);
  placesById[place.id] = place;
  return place;
}

/** Takes a function from a script. `what` names it for the error, should it be no function. */
export function callee<Argument>(fn: (argument: Argument, extra: never) => unknown, what: string): Callee<Argument> {
  if (typeof fn !== "function") throw new TypeError(`${what} must be a function, not ${quote(fn)}`);
  const { fileName: file, lineNumber: line } = fn as { fileName?: unknown; lineNumber?: unknown };
  // Bound, native and evaluated functions have no file, and ours belong to the script that passes them on.
  const written = typeof file === "string" && typeof line === "number" && file !== "<input>" && file !== BASE_MODULE;
  return { fn: fn as Callee<Argument>["fn"], place: placeAt(written ? { file, line } : caller()) };
}

function describe(error: unknown, place: Place): [message: string, at: SourceLine] {
  try {
    if (error instanceof Error) return [`${error.name}: ${error.message}`, scriptFrame(String(error.stack)) ?? place];
    return [`threw ${quote(error)}`, place];
  } catch {
    return ["threw something that cannot be printed", place];
  }
}

function fault(place: Place, error: unknown): void {
  if (place.script.off) return;
  place.script.errors++;
  report("error", ...describe(error, place));
}

/** Switches off the function that the worker interrupted, if any. */
export function settleOverdue(): void {
  const place = status[OVERDUE] === 0 ? undefined : placesById[status[OVERDUE] as number];
  status[OVERDUE] = 0;
  (status[CALLS] as number)++;
  if (!place || place.script.off) return;
  place.script.off = true;
  place.script.errors++;
  effect({ kind: "switched_off", script: place.file });
  const cause = `ran for longer than sandbox.timeout (${formatInterval(setup.timeout)})`;
  report("error", `${cause}; the script is switched off`, place);
  sinks.notice(switchedOffNotice(place, cause));
}

/** Whether promises may be waiting to run on behalf of the last handler. */
export const jobs = { due: false };

/**
 * Calls a script's function. It never throws: a fault is reported and gives FAILED.
 * A call made within another shares that one's time limit.
 */
export function call<Argument>({ fn, place }: Callee<Argument>, argument: Argument, extra?: unknown): unknown {
  if (place.script.off) return FAILED;
  const outer = status[PLACE] as number;
  let result: unknown = FAILED;
  const run = (): void => {
    try {
      result = fn(argument, extra);
      if (result instanceof Promise) {
        jobs.due = true;
        result.then(undefined, (error) => fault(place, error));
      }
    } catch (error) {
      result = FAILED;
      fault(place, error);
    }
  };
  if (place.id === 0) {
    run();
    return result;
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
  new Promise(run);
  status[PLACE] = outer;
  (status[HOOKS] as number)++;
  if (status[OVERDUE] === 0) return result;
  // It is the caller that is overdue: wait for the next interrupt, which unwinds it.
  if (outer !== 0 && (status[OVERDUE] !== place.id || outer === place.id)) for (;;);
  settleOverdue();
  return FAILED;
}

/** Makes a place answerable for what runs next outside any call, or with 0 nobody. */
export function answerFor(id: number): void {
  (status[CALLS] as number)++;
  status[HANDLER] = status[PLACE] = id;
}

/** The handler or hook that is running, if it is a script's. */
export function currentPlace(): Place | undefined {
  return status[PLACE] === 0 ? undefined : placesById[status[PLACE] as number];
}
