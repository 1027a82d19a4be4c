// The one first-in, first-out queue of events that scripts raise.
import { switchOffFlooder } from "./faults.ts";
import { currentPlace, type Place } from "./places.ts";
import type { Handlers } from "./priorities.ts";
import { handle, type Task } from "./tasks.ts";

const MAX_WAITING = 1_000_000;
const MAX_GENERATIONS = 2_000_000;

interface Queued {
  handlers: Handlers<never>;
  payload: unknown;
  owner: Place | undefined;
  /** How many events, each raised by a handler of the one before, led to this one. */
  generation: number;
}

let waiting: (Queued | undefined)[] = [];
let head = 0;
let generation = 0;

function makeRoom(): void {
  const all = waiting.slice(head) as Queued[];
  switchOffFlooder(
    all.map(({ owner }) => owner),
    "emitted a million events faster than they were handled",
  );
  [waiting, head] = [all.filter(({ owner }) => !owner?.script.off), 0];
  if (waiting.length >= MAX_WAITING) throw new RangeError("a million events are waiting already");
}

export function enqueue<Payload>(handlers: Handlers<Payload>, payload: Payload): void {
  const owner = currentPlace();
  if (waiting.length - head >= MAX_WAITING) makeRoom();
  if (owner?.script.off) return;
  if (generation >= MAX_GENERATIONS)
    throw new RangeError("events have been emitting each other two million times over");
  waiting.push({ handlers: handlers as unknown as Handlers<never>, payload, owner, generation: generation + 1 });
}

export function isBusy(): boolean {
  return head < waiting.length;
}

export function* dispatch<Payload>(handlers: Handlers<Payload>, payload: Payload): Task {
  const { list } = handlers;
  for (let i = 0; i < list.length; i++) yield* handle(list[i] as (typeof list)[0], payload);
}

/** Handles the oldest waiting event. */
export function* dispatchNext(): Task {
  const next = waiting[head] as Queued;
  waiting[head++] = undefined;
  if (head >= 4096 && head * 2 >= waiting.length) [waiting, head] = [waiting.slice(head), 0];
  generation = next.generation;
  yield* dispatch(next.handlers, next.payload as never);
  generation = 0;
}
