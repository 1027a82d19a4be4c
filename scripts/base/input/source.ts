// What tables and event inputs share: the request to the reader, and the messages that come back.

import type { InputMode, InputProblem, ReaderOptions } from "../../../src/protocol/inputs.ts";
import { READER_OPTIONS } from "../../../src/protocol/inputs.ts";
import { scriptFrame } from "../../../src/protocol/sandbox.ts";
import type { Column } from "../../../src/protocol/types.ts";
import { quote } from "../../../src/values/text.ts";
import { checkOptions, choiceArgument, textArgument } from "../runtime/arguments.ts";
import { type Callee, callee, type Place, placeAt } from "../runtime/calls.ts";
import { setup } from "../runtime/host.ts";
import { effect } from "../runtime/output.ts";
import { caller } from "../runtime/reports.ts";
import type { Task } from "../runtime/tasks.ts";
import { wrongValue } from "../values.ts";

/** What every input has. */
export interface SourceOptions {
  /** A file, relative to the script. For the `command` reader, a name from `sandbox.commands`. */
  source: string;
  /** What `input_done` calls it. By default the source. No two inputs may be given one name. */
  name?: string;
  /** `manual` (default) reads it once and on `reload()`, `reread` whenever it changes, `stream` as it grows. */
  mode?: InputMode;
  /** The format. By default it is recognised from the file. */
  reader?: string;
  options?: ReaderOptions;
  /** Hears of skipped rows and unreadable files, as reporter.log does anyway. */
  onError?: (problem: InputProblem) => unknown;
}

/** An input that is open. */
export interface InputHandle {
  readonly name: string;
  /** Reads the source again. `input_done` says when that has happened. */
  reload(): void;
  /** Stops reading. A table keeps its rows. */
  close(): void;
}

/** What takes an input's rows. */
export interface Consumer {
  /** Takes part of a pass, as lines that alternate between key and value. */
  receive(text: string, last: boolean): Task;
  /** Forgets a first pass that will not be completed. */
  discard?(): void;
  /** Calls the script for the passes that are complete. */
  announce(): Task;
}

export const SOURCE_KEYS = ["source", "name", "mode", "reader", "options", "onError"];
const MAX_INPUTS = 1000;

export const sources = new Map<number, Source>();
let nextId = 1;

function checkReaderOptions(options: ReaderOptions): void {
  checkOptions(options, READER_OPTIONS, "a reader");
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || (value === "" && name.endsWith("_field"))) continue;
    if (name === "date_order") choiceArgument(value, ["dmy", "mdy"], name);
    else if (name === "decimal") choiceArgument(value, [".", ","], name);
    else if (name === "from_end") typeof value === "boolean" || wrongValue(name, value, "true or false");
    else if (name !== "header") textArgument(value, name);
    else if (!Array.isArray(value) || value.some((each) => typeof each !== "string")) {
      wrongValue(name, value, "a list of the columns' names");
    }
  }
}

export class Source implements InputHandle {
  readonly name: string;
  readonly place: Place;
  readonly onError?: Callee<InputProblem>;
  readonly #id = nextId++;

  constructor(
    given: SourceOptions,
    key: Column[],
    value: Column[],
    readonly consumer: Consumer,
  ) {
    const { source, name = source, mode = "manual", reader, options = {}, onError } = given;
    textArgument(source, "source");
    choiceArgument(mode, ["manual", "reread", "stream"], "mode");
    checkReaderOptions(options);
    if (reader === "command" && mode !== "manual") {
      throw new TypeError(`a command cannot be read in mode ${quote(mode)}; call reload() to run it again`);
    }
    if (reader !== undefined) textArgument(reader, "reader");
    if (given.name !== undefined && [...sources.values()].some((other) => other.name === name)) {
      throw new Error(`there is an input named ${quote(name)} already`);
    }
    if (sources.size >= MAX_INPUTS) throw new RangeError(`${MAX_INPUTS} inputs are open already; close some`);
    this.name = textArgument(name, "name");
    this.place = placeAt(caller());
    this.onError = onError && callee(onError, "onError");
    if (this.place.script.off) return;
    sources.set(this.#id, this);
    // A shipped policy reads files for the script that called it.
    const { file: script, line } = scriptFrame(new Error().stack ?? "", setup.policyFolder) ?? this.place;
    const copied = JSON.parse(JSON.stringify(options));
    effect({
      kind: "input_open",
      request: { id: this.#id, name, source, script, line, mode, key, value, reader, options: copied },
    });
  }

  reload(): void {
    if (sources.has(this.#id)) effect({ kind: "input_reload", input: this.#id });
  }

  close(): void {
    if (sources.delete(this.#id)) effect({ kind: "input_close", input: this.#id });
  }

  get isOpen(): boolean {
    return sources.has(this.#id);
  }
}
