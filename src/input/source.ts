// Where one input's rows come from: which file or command, read by which reader.

import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Settings } from "../config/schema.ts";
import type { Grants } from "../grants.ts";
import { isInside, shipped, shortPath } from "../paths.ts";
import { runProgram } from "../programs.ts";
import { encodeKey, encodeValue, type InputRequest } from "../protocol/inputs.ts";
import type { Column } from "../protocol/types.ts";
import { formatSize } from "../values/size.ts";
import { quote } from "../values/text.ts";
import { BadValue } from "./cells.ts";
import { type Doubt, decodeSource } from "./encoding.ts";
import { readSource } from "./file.ts";
import { RowLines } from "./lines.ts";
import { type PassResult, runPass } from "./pass.ts";
import { InputError, LIMITS, type Reader, type Reading } from "./reader.ts";
import { chooseReader } from "./readers/choose.ts";
import { namedReader } from "./readers/index.ts";

/** What a table's row takes in the sandbox besides its text, and how much of the sandbox one pass may fill. */
const ROW_BYTES = 120;
const MEMORY_SHARE = 0.75;

/** What all inputs share. */
export interface InputEnvironment {
  grants: Grants;
  settings: Settings["sandbox"];
  /** The home's folder, and its site's. */
  root: string;
  site: string;
  readers: Record<string, Reader>;
  /** Whether `reread` and `stream` inputs follow their files. */
  watches: boolean;
  /** With false, an input from a command stays empty. */
  runsCommands: boolean;
  /** Text that stands in for files, by path. */
  overrides?: Map<string, string>;
}

export interface Parsed extends PassResult {
  lines: RowLines;
  /** The line of the last good row's key. */
  lastKey: string;
  preamble: string | undefined;
}

export class Source {
  /** For messages. */
  readonly name: string;
  readonly isCommand: boolean;
  readonly #columns: Column[];

  constructor(
    readonly request: InputRequest,
    private readonly environment: InputEnvironment,
    private readonly signal: AbortSignal,
  ) {
    this.isCommand = request.reader === "command";
    this.name = this.isCommand ? `command ${request.source}` : shortPath(this.path);
    this.#columns = [...request.key, ...request.value];
  }

  /** What a shipped script reads is looked for in the home's site first. */
  get path(): string {
    const { script, source } = this.request;
    const beside = resolve(dirname(script), source);
    const own = resolve(this.environment.site, source);
    const isShipped = ["site", "scripts"].some((folder) => isInside(shipped(folder), resolve(script)));
    return isShipped && (existsSync(own) || !existsSync(beside)) ? own : beside;
  }

  /** The path, if the script may read it. Links change, so it is asked before each read. */
  grantedPath(): string {
    const refusal = this.environment.grants.refusal(this.path, resolve(this.request.script));
    if (refusal) throw new InputError(refusal);
    return this.path;
  }

  async text(doubt?: Doubt): Promise<string> {
    const { source, options } = this.request;
    const { settings, root, overrides } = this.environment;
    if (!this.isCommand) return overrides?.get(this.path) ?? readSource(this.grantedPath(), options, doubt);
    const command = Object.hasOwn(settings.commands, source) && settings.commands[source];
    if (!command) throw new InputError(`sandbox.commands has no ${quote(source)}; scripts run only what it names`);
    if (!this.environment.runsCommands) return "";
    const limits = { seconds: settings.command_timeout, maxBytes: LIMITS.bytes };
    return decodeSource(await runProgram(command, { ...limits, cwd: root, signal: this.signal }), options, doubt);
  }

  readerFor(text: string): Reader {
    const { readers } = this.environment;
    // A command's lines are text if one column is wanted, and else a table like any file's.
    const forCommand = this.#columns.length === 1 ? "raw" : text === "" ? "jsonl" : undefined;
    const headed = this.request.options.header && "csv";
    const named = this.isCommand ? (headed ?? forCommand) : (this.request.reader ?? headed);
    return namedReader(readers, named ?? chooseReader(readers, this.isCommand ? "" : this.path, text, this.#columns));
  }

  async read(reader: Reader, text: string): Promise<Reading> {
    const path = this.isCommand ? "" : this.path;
    return reader.read({
      path,
      text: reader.binary ? "" : text,
      columns: this.#columns,
      options: this.request.options,
      seconds: this.environment.settings.command_timeout,
      signal: this.signal,
    });
  }

  async parse(reader: Reader, text: string, lineOffset = 0, onChunk?: (text: string) => void): Promise<Parsed> {
    const { key, options } = this.request;
    const reading = await this.read(reader, text);
    const lines = new RowLines(onChunk);
    const { memory } = this.environment.settings;
    let [lastKey, bytes] = ["", 0];
    const pass = { name: this.name, columns: this.#columns, options, lineOffset, signal: this.signal };
    const result = await runPass(reading, pass, (cells) => {
      if (key.length === 1 && cells[0] === "" && !reading.dialect.exact)
        throw new BadValue(`column ${key[0]?.name} is empty`);
      lastKey = encodeKey(key, cells);
      const value = encodeValue(cells.slice(key.length));
      lines.add(lastKey, value);
      bytes += lastKey.length + value.length + (key.length > 0 ? ROW_BYTES : 0);
      // Running out of memory in the sandbox would cost the script its life, and with it the last good table.
      if (bytes > memory * MEMORY_SHARE) {
        throw new InputError(`its rows do not fit into ${formatSize(memory)}; raise sandbox.memory`);
      }
    });
    return { ...result, lines, lastKey, preamble: reading.preamble };
  }
}
