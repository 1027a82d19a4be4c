// The sandbox's thread. It holds a message's effects back until that message is finished, so that
// after a realm's death the message can be handled again without anything happening twice.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { causeOf } from "../errors.ts";
import type { Progress, StepResult } from "../protocol/sandbox.ts";
import { formatSize } from "../values/size.ts";
import { loadScripts } from "./load.ts";
import { Modules } from "./modules.ts";
import { compiling, Realm } from "./realm.ts";
import { Hang } from "./watchdog.ts";
import type { AnswerLine, Batch, FromWorker, LoadRequest, Output, ToWorker } from "./wire.ts";

const SLICE_MS = 50;
/** A message that has produced more than this is not held back any longer. */
const MAX_HELD_BYTES = 1 << 20;
/** Applying a large table is one long step that no script is to blame for. */
const GRACE_MS_PER_MB = 500;

const port = parentPort as MessagePort;
let realm: Realm;
let memory = 0;
let texts: (string | undefined)[] = [];
let held: Output[] = [];
let heldBytes = 0;

function post(message: FromWorker): void {
  port.postMessage(
    message,
    message.kind === "output" ? message.outputs.map(({ rows }) => rows.numbers.buffer as ArrayBuffer) : [],
  );
}

function release(progress?: Progress, finished?: boolean): void {
  post({ kind: "output", outputs: held, progress, finished });
  held = [];
  heldBytes = 0;
}

function hold(output: Output): void {
  held.push(output);
  heldBytes += output.effects.length + output.rows.text.length + output.rows.numbers.byteLength;
  if (heldBytes > MAX_HELD_BYTES) release();
}

function flush(finished: boolean): void {
  const progress = realm.call("flush");
  if (realm.exhausted) throw new Error("out of memory");
  release(JSON.parse(progress), finished);
}

function ask(name: string, args: string): string {
  const { port: answers, bell }: AnswerLine = workerData;
  Atomics.store(bell, 0, 0);
  post({ kind: "ask", name, args });
  Atomics.wait(bell, 0, 0);
  return receiveMessageOnPort(answers)?.message;
}

async function load(request: LoadRequest): Promise<void> {
  memory = request.memory;
  realm = await Realm.create(memory, request.setup, { text: (index) => texts[index] ?? "", output: hold, ask });
  const modules = new Modules(request.grants, request.packages, request.sources);
  const problem = loadScripts(realm, modules, request.entries);
  if (problem) return post({ kind: "load_failed", problem, sources: modules.sources });
  flush(false);
  post({ kind: "loaded", engine: await compiling, scripts: modules.tree(), sources: modules.sources });
}

function runSlice(): StepResult {
  const deadline = Date.now() + SLICE_MS;
  for (;;) {
    const result = realm.call("step", deadline) as StepResult;
    if (realm.exhausted) throw new Error("out of memory");
    if (result !== "jobs") return result;
    realm.runJobs();
    if (realm.exhausted) throw new Error("out of memory");
  }
}

function runBatch(batch: Batch): void {
  texts = batch.texts;
  const grace = (texts.reduce((sum, text) => sum + (text?.length ?? 0), 0) / 2 ** 20) * GRACE_MS_PER_MB;
  realm.call("begin", batch.json);
  for (let result: StepResult = "paused"; result !== "finished"; ) {
    result = realm.watchdog.guard(runSlice, grace);
    if (result !== "paused") flush(result === "finished");
  }
  texts = [];
}

function describeDeath(error: unknown): FromWorker {
  const culprit = realm.running;
  if (realm.exhausted)
    return { kind: "died", culprit, cause: `ran out of memory (sandbox.memory is ${formatSize(memory)})` };
  if (!(error instanceof Hang)) return { kind: "died", culprit, cause: `broke the sandbox (${causeOf(error)})` };
  const cause = "ran for longer than sandbox.timeout and could not be interrupted";
  return { kind: "died", culprit, cause, doubtful: !error.wasRunning };
}

port.on("message", async (message: ToWorker) => {
  if (message.kind === "load") return load(message);
  try {
    runBatch(message);
  } catch (error) {
    post(describeDeath(error));
  }
});
