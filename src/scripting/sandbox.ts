// One realm as the engine sees it: load it, then hand it batches until it is closed or dies.
import { causeOf, Failure } from "../errors.ts";
import type { RowBatch } from "../protocol/logs.ts";
import type { Effect, Moment, Progress, TimedMessage } from "../protocol/sandbox.ts";
import { printable, quote } from "../values/text.ts";
import { Thread } from "./thread.ts";
import type { Death, FromWorker, LoadProblem, LoadRequest, Output } from "./wire.ts";

/** What scripts did. The targets of the rows are among these effects or earlier ones. */
export interface Results {
  effects: Effect[];
  rows: RowBatch[];
  /** Present when the results end between two messages. */
  progress?: Progress;
}

export class ScriptLoadFailure extends Failure {
  constructor(readonly problem: LoadProblem) {
    super(`${problem.file}${problem.line ? `:${problem.line}` : ""}: ${printable(problem.message)}`);
  }
}

function unpack(outputs: Output[], progress: Progress | undefined): Results {
  return {
    effects: outputs.flatMap(({ effects }) => JSON.parse(effects)),
    rows: outputs.map(({ rows }) => rows),
    progress,
  };
}

/** What scripts may call in the engine, by name. Arguments and results are plain data. */
export type Services = Record<string, (...args: never[]) => unknown>;

/** While this lives, V8 gives each new worker the machine code that earlier ones have compiled. */
const compiled: { engine?: WebAssembly.Module } = {};

export class Sandbox {
  readonly #thread = Thread.take();
  /** The files that were loaded, in order, each with its depth among the imports. */
  scripts: [file: string, depth: number][] = [];
  sources = new Map<string, string>();

  constructor(public services: Services = {}) {}

  /** Evaluates the scripts. It throws a ScriptLoadFailure, after which the sandbox is closed. */
  async load(request: LoadRequest, take: (results: Results) => void): Promise<void> {
    this.#thread.send({ kind: "load", ...request });
    const early: Results[] = [];
    for (;;) {
      const reply = await this.#receive();
      if (reply.kind === "output") early.push(unpack(reply.outputs, reply.progress));
      else if (reply.kind === "loaded") {
        compiled.engine = reply.engine;
        ({ scripts: this.scripts, sources: this.sources } = reply);
        for (const results of early) take(results);
        return;
      } else {
        if (reply.kind === "load_failed") this.sources = reply.sources;
        await this.close();
        throw reply.kind === "died" ? new Failure(`the sandbox ${reply.cause}`) : new ScriptLoadFailure(reply.problem);
      }
    }
  }

  /** Has the scripts handle the messages. If the realm dies, the last `progress` tells how far they got. */
  async run(messages: TimedMessage[], moment: Moment, take: (results: Results) => void): Promise<Death | undefined> {
    const texts = messages.map((message) => (message.kind === "rows" ? message.text : undefined));
    const bare = messages.map((message) => (message.kind === "rows" ? { ...message, text: undefined } : message));
    this.#thread.send({ kind: "batch", json: JSON.stringify({ ...moment, messages: bare }), texts });
    for (;;) {
      const reply = await this.#receive();
      if (reply.kind === "died") return reply;
      if (reply.kind !== "output") continue;
      take(unpack(reply.outputs, reply.progress));
      if (reply.finished) return undefined;
    }
  }

  close(): Promise<void> {
    return this.#thread.end();
  }

  async #receive(): Promise<Exclude<FromWorker, { kind: "ask" }>> {
    for (;;) {
      const reply = await this.#thread.receive();
      if (reply.kind !== "ask") return reply;
      this.#thread.answer(await this.#serve(reply.name, reply.args));
    }
  }

  async #serve(name: string, args: string): Promise<string> {
    try {
      if (!Object.hasOwn(this.services, name)) throw new Error(`there is no function ${quote(name)}`);
      return JSON.stringify({ value: await this.services[name]?.(...(JSON.parse(args) as never[])) });
    } catch (error) {
      return JSON.stringify({ error: causeOf(error) });
    }
  }
}
