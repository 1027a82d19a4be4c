// One realm's life, with the inputs that its scripts have opened.

import { Input, type InputSink } from "../input/input.ts";
import type { InputEnvironment } from "../input/source.ts";
import type { Clock } from "../protocol/clock.ts";
import type { InputProblem } from "../protocol/inputs.ts";
import type { Effect, Message, Progress, TimedMessage } from "../protocol/sandbox.ts";
import { findMentions } from "../scripting/mentions.ts";
import { type Death, type Results, Sandbox, type Services } from "../scripting/sandbox.ts";
import type { LoadRequest } from "../scripting/wire.ts";

/** Messages that reach the scripts together. */
export interface Parcel {
  messages: TimedMessage[];
  /** Called when their effects have been taken. */
  onDone?: () => void;
  /** Its number among the store's pending events. */
  seq?: number;
}

export interface RunListener {
  /** `done` are the parcels that these results finish. */
  take(results: Results, done: Parcel[]): void;
  problem(problem: InputProblem): void;
  /** An input has something for the scripts, or has come to rest. */
  wake(): void;
}

export class ScriptRun implements InputSink {
  readonly sandbox: Sandbox;
  readonly inputs = new Map<number, Input>();
  /** From the inputs. */
  readonly waiting: Parcel[] = [];
  progress: Progress = { done: 0, busy: false };
  /** Its scripts are repeating, in a new realm, a start that has had its effects already. */
  muted = false;
  #environment: InputEnvironment | undefined;
  /** Present until `init`: the rows that tables are filled with before it. */
  #firstRows: TimedMessage[] | undefined = [];

  constructor(
    private readonly clock: Clock,
    private readonly listener: RunListener,
    services: Services,
  ) {
    this.sandbox = new Sandbox(services);
  }

  /** Evaluates the scripts. It throws a ScriptLoadFailure. */
  async load(request: LoadRequest, environment: InputEnvironment): Promise<void> {
    this.#environment = environment;
    await this.sandbox.load(request, (results) => this.#take(results, []));
  }

  /** Fills the tables and raises `init`. */
  async init(): Promise<Death | undefined> {
    await Promise.all([...this.inputs.values()].map((input) => input.isTable && input.ready));
    const rows = this.#firstRows ?? [];
    this.#firstRows = undefined;
    const { scripts, sources } = this.sandbox;
    const loaded = this.#timed({ kind: "loaded", scripts, mentions: findMentions(sources.values()) });
    const init = this.#timed({ kind: "event", name: "init", payload: {} });
    const death = await this.run([{ messages: [loaded, ...rows, init] }]);
    // What tables tell of their first rows is part of the start.
    const isTables = ({ messages: [first] }: Parcel): boolean =>
      first !== undefined && "input" in first && this.inputs.get(first.input)?.isTable === true;
    const told = this.waiting.filter(isTables);
    this.waiting.splice(0, Infinity, ...this.waiting.filter((parcel) => !isTables(parcel)));
    return death ?? (told.length > 0 ? this.run(told) : undefined);
  }

  /** Takes the finished parcels off the front of `parcels`, so that after a death it holds the unfinished ones. */
  run(parcels: Parcel[]): Promise<Death | undefined> {
    const { clock } = this;
    let finished = 0;
    const messages = parcels.flatMap((parcel) => parcel.messages);
    return this.sandbox.run(messages, { now: clock.now(), elapsed: clock.elapsed() }, (results) => {
      let count = 0;
      for (const { messages: own } of parcels) {
        if (finished + own.length > (results.progress?.done ?? 0)) break;
        finished += own.length;
        count++;
      }
      this.#take(results, parcels.splice(0, count));
    });
  }

  get isReading(): boolean {
    return [...this.inputs.values()].some((input) => input.busy);
  }

  close(): Promise<void> {
    for (const input of this.inputs.values()) input.close();
    this.inputs.clear();
    for (const parcel of this.waiting.splice(0)) parcel.onDone?.();
    return this.sandbox.close();
  }

  deliver(given: Message[], input: Input): Promise<void> {
    const messages = given.map((message) => this.#timed(message));
    if (this.#firstRows && input.isTable) {
      for (const message of messages) if (message.kind === "rows") this.#firstRows.push(message);
      this.waiting.push({ messages: messages.filter(({ kind }) => kind !== "rows") });
      return Promise.resolve();
    }
    return new Promise((onDone) => {
      this.waiting.push({ messages, onDone });
      this.listener.wake();
    });
  }

  problem(problem: InputProblem): void {
    if (!this.muted) this.listener.problem(problem);
  }

  rested(): void {
    this.listener.wake();
  }

  #timed(message: Message): TimedMessage {
    return { ...message, time: this.clock.now() };
  }

  #take(results: Results, done: Parcel[]): void {
    this.progress = results.progress ?? this.progress;
    for (const effect of results.effects) this.#apply(effect);
    const lasting = ({ kind }: Effect): boolean => kind === "log_target" || kind === "switched_off";
    this.listener.take(this.muted ? { effects: results.effects.filter(lasting), rows: [] } : results, done);
    for (const parcel of done) parcel.onDone?.();
  }

  #apply(effect: Effect): void {
    if (effect.kind === "input_open" && this.#environment) {
      this.inputs.set(effect.request.id, new Input(effect.request, this.#environment, this));
    } else if (effect.kind === "input_reload") this.inputs.get(effect.input)?.reload();
    else if (effect.kind === "input_close") {
      this.inputs.get(effect.input)?.close();
      this.inputs.delete(effect.input);
    }
  }
}
