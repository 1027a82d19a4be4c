// The main thread's end of one worker.
import { MessageChannel, Worker } from "node:worker_threads";
import { causeOf } from "../errors.ts";
import { shipped } from "../paths.ts";
import type { AnswerLine, FromWorker, ToWorker } from "./wire.ts";

let spare: Thread | undefined;

export class Thread {
  /** Starts a worker now, for the next `take`. It gets ready on another core while this thread loads its own code. */
  static prepare(): void {
    spare ??= new Thread();
  }

  static take(): Thread {
    const thread = spare ?? new Thread();
    spare = undefined;
    return thread;
  }

  readonly #answers = new MessageChannel();
  readonly #bell = new Int32Array(new SharedArrayBuffer(4));
  readonly #worker = new Worker(shipped("dist", "worker.js"), {
    // Scripts cannot reach the environment; this keeps secrets out of their thread as well.
    env: { TZ: process.env.TZ },
    workerData: { port: this.#answers.port2, bell: this.#bell } satisfies AnswerLine,
    transferList: [this.#answers.port2],
    resourceLimits: { stackSizeMb: 16, maxYoungGenerationSizeMb: 8 },
  });
  readonly #inbox: FromWorker[] = [];
  #wake: (() => void) | undefined;

  private constructor() {
    const deliver = (message: FromWorker): void => {
      this.#inbox.push(message);
      this.#wake?.();
    };
    this.#worker.on("message", deliver);
    this.#worker.on("error", (error) => deliver({ kind: "died", cause: `failed (${causeOf(error)})` }));
    this.#worker.on("exit", () => deliver({ kind: "died", cause: "ended" }));
  }

  send(message: ToWorker): void {
    this.#worker.postMessage(message);
  }

  answer(json: string): void {
    this.#answers.port1.postMessage(json);
    Atomics.store(this.#bell, 0, 1);
    Atomics.notify(this.#bell, 0);
  }

  async receive(): Promise<FromWorker> {
    if (this.#inbox.length === 0) await new Promise<void>((resolve) => (this.#wake = resolve));
    return this.#inbox.shift() as FromWorker;
  }

  async end(): Promise<void> {
    await this.#worker.terminate();
  }
}
