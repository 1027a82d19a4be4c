// One realm's life, with the inputs that its scripts have opened.

import type { Handover } from "../input/feeds.ts";
import { Input, type InputSink } from "../input/input.ts";
import type { InputEnvironment } from "../input/source.ts";
import type { Clock } from "../protocol/clock.ts";
import type { InputProblem, InputRequest } from "../protocol/inputs.ts";
import type { Effect, Firings, Message, Progress, TimedMessage } from "../protocol/sandbox.ts";
import { findMentions } from "../scripting/mentions.ts";
import { type Results, Sandbox, type Services } from "../scripting/sandbox.ts";
import type { Death, LoadRequest } from "../scripting/wire.ts";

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

/** How far a realm has got by itself, with no help from the engine's events. */
export interface Past {
  fired: Firings;
  /** The portions of rows that each input of events has handed to its script. */
  portions: Map<number, number>;
}

const inputOf = ({ messages: [first] }: Parcel): number | undefined =>
  first && "input" in first ? first.input : undefined;

export class ScriptRun implements InputSink {
  readonly sandbox: Sandbox;
  readonly inputs = new Map<number, Input>();
  /** What the inputs of the realm before have left, until the start has ended; after `close`, what its own leave. */
  handovers = new Map<string, Handover>();
  /** From the inputs. */
  readonly waiting: Parcel[] = [];
  progress: Progress = { done: 0, busy: false };
  /** Its scripts are repeating, in a new realm, a start that has had its effects already. */
  muted = false;
  /** Present until the start has ended: what it has done, which a death must be able to take back. */
  #held: (() => void)[] | undefined = [];
  readonly #portions = new Map<number, number>();
  #onArrival = (): void => {};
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

  /** Fills the tables and raises `init`. With the `past` of an earlier realm, it then repeats that. */
  async init(past?: Past): Promise<Death | undefined> {
    const death = (await this.#begin()) ?? (past && (await this.#repeat(past)));
    if (death) return death;
    this.#release();
    this.handovers = new Map();
    this.muted = false;
    return undefined;
  }

  get past(): Past {
    return { fired: this.progress.fired ?? {}, portions: this.#portions };
  }

  async #begin(): Promise<Death | undefined> {
    const { scripts, sources } = this.sandbox;
    const rows = this.#firstRows ?? [];

    rows.unshift(this.#timed({ kind: "loaded", scripts, mentions: findMentions(sources.values()) }));
    let isRead = false;
    const read = Promise.all([...this.inputs.values()].map((input) => input.isTable && input.ready)).then(
      () => (isRead = true),
    );
    while (!isRead) {
      if (rows.length < 2) await Promise.race([read, new Promise<void>((resolve) => (this.#onArrival = resolve))]);
      const death = !isRead && rows.length > 0 && (await this.run([{ messages: rows.splice(0) }]));
      if (death) return death;
    }
    this.#firstRows = undefined;
    const init = this.#timed({ kind: "event", name: "init", payload: {} });
    const death = await this.run([{ messages: [...rows, init] }]);
    // What tables tell of their first rows is part of the start.
    const told = this.#takeWaiting((input) => input.isTable);
    return death ?? (told.length > 0 ? this.run(told) : undefined);
  }

  async #repeat({ fired, portions }: Past): Promise<Death | undefined> {
    for (const [id, count] of portions) {
      while ((this.#portions.get(id) ?? 0) < count && this.inputs.get(id)?.busy) {
        const parcels = this.#takeWaiting(({ request }) => request.id === id);
        if (parcels.length === 0) await new Promise<void>((resolve) => (this.#onArrival = resolve));
        const death = parcels.length > 0 && (await this.run(parcels));
        if (death) return death;
      }
    }
    return this.run([{ messages: [this.#timed({ kind: "tick", repeat: fired })] }]);
  }

  #takeWaiting(wanted: (input: Input) => boolean): Parcel[] {
    const taken: Parcel[] = [];
    for (const parcel of this.waiting.splice(0)) {
      const input = this.inputs.get(inputOf(parcel) ?? 0);
      (input && wanted(input) ? taken : this.waiting).push(parcel);
    }
    return taken;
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
    for (const input of this.inputs.values()) {
      this.handovers.set(input.identity, input.handover);
      input.close();
    }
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
    const { id } = input.request;
    const counts = !input.isTable && given.some(({ kind }) => kind === "changes");
    return new Promise((resolve) => {
      const onDone = (): void => {
        if (counts && this.inputs.has(id)) this.#portions.set(id, (this.#portions.get(id) ?? 0) + 1);
        resolve();
      };
      this.waiting.push({ messages, onDone });
      this.rested();
    });
  }

  deliverEarly(message: Message): boolean {
    this.#firstRows?.push(this.#timed(message));
    this.#onArrival?.();
    return this.#firstRows !== undefined;
  }

  problem(problem: InputProblem): void {
    if (!this.muted) this.#tell(() => this.listener.problem(problem));
  }

  rested(): void {
    this.#onArrival();
    this.listener.wake();
  }

  #timed(message: Message): TimedMessage {
    return { ...message, time: this.clock.now() };
  }

  #take(results: Results, done: Parcel[]): void {
    this.progress = results.progress ?? this.progress;
    for (const effect of results.effects) this.#apply(effect);
    const lasting = ({ kind }: Effect): boolean => kind === "log_target" || kind === "switched_off";
    const told = this.muted ? { effects: results.effects.filter(lasting), rows: [] } : results;
    this.#tell(() => this.listener.take(told, done));
    // The worker has more than it can hold back, and so would this.
    if (!results.progress) this.#release();
    for (const parcel of done) parcel.onDone?.();
  }

  #tell(action: () => void): void {
    if (this.#held) this.#held.push(action);
    else action();
  }

  #release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const action of held) action();
  }

  #open(request: InputRequest): void {
    // The script's name comes from a stack trace, which it could forge to gain another folder.
    if (this.sandbox.sources.has(request.script)) {
      this.inputs.set(request.id, new Input(request, this.#environment as InputEnvironment, this, this.handovers));
    } else
      this.problem({ level: "error", message: "cannot be read: no script asked for it", location: request.source });
  }

  #apply(effect: Effect): void {
    if (effect.kind === "input_open") this.#open(effect.request);
    else if (effect.kind === "input_reload") this.inputs.get(effect.input)?.reload();
    else if (effect.kind === "input_close") {
      this.inputs.get(effect.input)?.close();
      this.inputs.delete(effect.input);
    }
  }
}
