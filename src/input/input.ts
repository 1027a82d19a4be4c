// One open input: it reads when asked or when its file changes, one pass at a time.
import { causeOf } from "../errors.ts";
import type { InputProblem, InputRequest } from "../protocol/inputs.ts";
import type { Message } from "../protocol/sandbox.ts";
import { type Feed, type Handover, type Portion, StreamFeed, WholeFeed } from "./feeds.ts";
import { InputError } from "./reader.ts";
import { type InputEnvironment, Source } from "./source.ts";
import { watchFile } from "./watch.ts";

export interface InputSink {
  /** The messages must reach the scripts together. It resolves once more may be sent. */
  deliver(messages: Message[], input: Input): Promise<void>;
  /** Takes part of a table ahead of the rest, if no script can see that table yet, and tells whether it did. */
  deliverEarly(message: Message): boolean;
  problem(problem: InputProblem): void;
  /** The input has no pass under way any more. */
  rested(): void;
}

export class Input {
  readonly source: Source;
  /** Resolves when the first pass has been delivered, or has failed. */
  readonly ready: Promise<void>;
  /** A pass that a script asked for is under way. */
  busy = false;
  /** Equal for inputs that give the same rows. */
  readonly identity: string;
  /** As of the last rows that the scripts have finished with. */
  handover: Handover;
  readonly #closed = new AbortController();
  readonly #feed: Feed;
  #unwatch = (): void => {};
  #work: Promise<void> | undefined;
  #wanted: "check" | "read" | undefined;
  #lastFailure: string | undefined;
  #hasRows = false;
  /** How many chunks of the pass under way have gone ahead. */
  #early = 0;

  constructor(
    readonly request: InputRequest,
    environment: InputEnvironment,
    private readonly sink: InputSink,
    handovers?: Map<string, Handover>,
  ) {
    const { signal } = this.#closed;
    this.source = new Source(request, environment, signal);
    const { id: _, line: __, ...asked } = request;
    this.identity = JSON.stringify([asked, environment.settings.read, environment.settings.commands]);
    const handover = handovers?.get(this.identity) ?? {};
    this.handover = handover;
    this.#feed =
      request.mode === "stream" ? new StreamFeed(this.source, handover) : new WholeFeed(this.source, signal, handover);
    this.ready = this.#want("read");
    if (request.mode === "manual" || this.source.isCommand || !environment.watches) return;
    void this.ready.then(() => {
      if (!signal.aborted) this.#unwatch = watchFile(this.source.path, () => void this.#want("check"));
    });
  }

  get isTable(): boolean {
    return this.request.key.length > 0;
  }

  /** Why its last pass failed, if it did. */
  get trouble(): string | undefined {
    return this.#lastFailure && `${this.source.name} ${this.#lastFailure}`;
  }

  reload(): void {
    this.#lastFailure = undefined;
    void this.#want("read");
  }

  close(): void {
    this.#closed.abort();
    this.#unwatch();
    void Promise.resolve(this.#work).then(() => this.#feed.close?.());
  }

  #want(what: "check" | "read"): Promise<void> {
    if (this.#wanted !== "read") this.#wanted = what;
    this.busy ||= what === "read";
    this.#work ??= this.#catchUp();
    return this.#work;
  }

  async #catchUp(): Promise<void> {
    const { signal } = this.#closed;
    while (this.#wanted && !signal.aborted) {
      const forced = this.#wanted === "read";
      this.#wanted = undefined;
      try {
        for (
          let portion = await this.#feed.next(forced, (text) => this.#sendAhead(text));
          portion && !signal.aborted;
        ) {
          await this.#deliver(portion);
          if (!signal.aborted) this.handover = this.#feed.handover;
          portion = portion.complete ? undefined : await this.#feed.next(false);
        }
        // A followed file may be back with nothing new in it.
        if (this.request.mode === "stream") this.#lastFailure = undefined;
      } catch (error) {
        if (this.#early > 0) this.sink.deliverEarly({ kind: "rows_void", input: this.request.id });
        this.#early = 0;
        const kept = this.#feed.fallBack?.();
        if (kept && !signal.aborted) await this.#deliver(kept);
        if (!signal.aborted) this.#fail(error);
      }
      if (!signal.aborted) this.handover = this.#feed.handover;
    }
    this.#work = undefined;
    if (!this.busy) return;
    this.busy = false;
    this.sink.rested();
  }

  /** The sandbox then fills the table on one core while the rest is parsed on another. */
  #sendAhead(text: string): void {
    if (this.isTable && this.sink.deliverEarly({ kind: "rows", input: this.request.id, text, last: false }))
      this.#early++;
  }

  #deliver({ lines, problems, complete }: Portion): Promise<void> {
    const { id: input, name, source } = this.request;
    this.#lastFailure = undefined;
    this.#hasRows = this.isTable;
    for (const problem of problems) this.#tell(problem);
    const chunks = lines.chunks.slice(this.#early);
    this.#early = 0;
    const messages: Message[] = chunks.map((text, i) => ({ kind: "rows", input, text, last: i === chunks.length - 1 }));
    messages.push({ kind: "changes", input });
    if (complete) messages.push({ kind: "event", name: "input_done", payload: { name, source } });
    return this.sink.deliver(messages, this);
  }

  #fail(error: unknown): void {
    const line = error instanceof InputError && error.line ? `:${error.line}` : "";
    const { script, line: declared } = this.request;
    const outcome = this.#hasRows ? "; the last good table is kept" : ` (read by ${script}:${declared})`;
    const message = `cannot be read: ${causeOf(error)}${outcome}`;
    if (message !== this.#lastFailure) this.#tell({ level: "error", message, location: this.source.name + line });
    this.#lastFailure = message;
  }

  #tell(problem: InputProblem): void {
    this.sink.problem(problem);
    void this.sink.deliver([{ kind: "input_problem", input: this.request.id, problem }], this);
  }
}
