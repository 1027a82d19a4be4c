// Takes a batch of messages through the scripts, one step at a time.
import type { GuestCalls, Message, Moment, Progress, TimedMessage } from "../../../src/protocol/sandbox.ts";
import { fireTimers, repeatTimers, timerProgress } from "../timers.ts";
import { advanceTo, beginBatch } from "./clock.ts";
import { setup } from "./host.ts";
import { flushOutput } from "./output.ts";
import { dispatchNext, isBusy } from "./queue.ts";
import { onRejection } from "./rejections.ts";
import { summariseReports } from "./reports.ts";
import { runJobs, slice, type Task } from "./tasks.ts";

/** What acts on a message. `index` is its place in the batch. */
export type Receiver = (message: Message, index: number) => Task;

/** How many emitted events one message waits for. The rest go on beside later messages. */
const PATIENCE = 20_000;
const PATIENCE_WITH_BACKLOG = 100;

function* drain(limit: number): Task {
  for (let left = limit; left > 0 && isBusy(); left--) yield* dispatchNext();
}

export function createDispatcher(receive: Receiver): GuestCalls & { onRejection: typeof onRejection } {
  let task: Task;
  let done = 0;

  function* runBatch(messages: TimedMessage[]): Task {
    summariseReports(false);
    for (const message of messages) {
      const backlog = isBusy() && message.kind !== "tick";
      if (message.kind === "tick" && message.repeat) yield* repeatTimers(message.repeat, () => drain(PATIENCE));
      else if (!setup.live || message.kind === "tick") yield* fireTimers(message.time, () => drain(PATIENCE));
      advanceTo(message.time);
      yield* receive(message, done);
      // No handler may see a table between two parts of one pass, nor before its script's `init`.
      if (!message.kind.startsWith("rows") && message.kind !== "loaded")
        yield* drain(backlog ? PATIENCE_WITH_BACKLOG : PATIENCE);
      if (++done === messages.length) break;
      if (Date.now() > slice.deadline) yield "boundary";
    }
    yield* runJobs();
  }

  return {
    onRejection,
    begin(json) {
      const batch: Moment & { messages: TimedMessage[] } = JSON.parse(json);
      beginBatch(batch);
      done = 0;
      task = runBatch(batch.messages);
    },
    step(deadline) {
      slice.deadline = deadline;
      return task.next().value ?? "finished";
    },
    flush() {
      flushOutput();
      return JSON.stringify({ done, busy: isBusy(), ...timerProgress() } satisfies Progress);
    },
  };
}
