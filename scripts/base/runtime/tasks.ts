// Work that takes many calls is a generator, which yields whenever the worker must have a turn.
import type { StepResult } from "../../../src/protocol/sandbox.ts";
import { answerFor, type Callee, call, jobs, type Place, settleOverdue } from "./calls.ts";
import { reportRejections } from "./rejections.ts";

export type Task<Result = void> = Generator<StepResult, Result, undefined>;

export const slice = { deadline: 0, lastPlace: undefined as Place | undefined };

/** Has the worker run waiting promises, within the time limit of the script that ran last. */
export function* runJobs(): Task {
  jobs.due = false;
  answerFor(slice.lastPlace?.id ?? 0);
  yield "jobs";
  settleOverdue(true);
  reportRejections();
  answerFor(0);
}

/** Calls a handler, and then lets its promises run. */
export function* handle<Argument>(handler: Callee<Argument>, argument: Argument): Task<unknown> {
  const { place } = handler;
  const start = Date.now();
  const result = call(handler, argument);
  if (place.id !== 0 && !place.script.off) slice.lastPlace = place;
  if (jobs.due) yield* runJobs();
  const end = Date.now();
  place.script.milliseconds += end - start;
  if (end > slice.deadline) yield "paused";
  return result;
}
