// The two ways of keeping up with a source: reading all of it again, and reading what was added.
import { setTimeout } from "node:timers/promises";
import type { InputProblem } from "../protocol/inputs.ts";
import { type Version, versionOf } from "./file.ts";
import { compare, RowLines } from "./lines.ts";
import { countLines, InputError, type Reader } from "./reader.ts";
import { jsonLinesReader, jsonReader } from "./readers/json.ts";
import { configReader } from "./readers/lines.ts";
import type { Source } from "./source.ts";
import { type Position, Tail } from "./tail.ts";

/** How long a file must have rested before it is read, and before rows that it has lost are believed gone. */
const REST_MS = { read: 100, removal: 900 };
/** A file that has had no rest for this long is taken as it is, unless it is still filling up. */
const PATIENCE_MS = 3000;

/** What a feed hands to the scripts. */
export interface Portion {
  lines: RowLines;
  problems: InputProblem[];
  /** The source has been read to its end. */
  complete: boolean;
}

/** A table's last good state, and whether its text ended with a line break. */
interface LastGood {
  lines: RowLines;
  terminated: boolean;
  rows: number;
}

/** What a feed leaves to the same input of the next scripts, after a reload or a restart of the sandbox. */
export interface Handover {
  table?: LastGood;
  position?: Position;
}

export interface Feed {
  /** As of the last portion. */
  readonly handover: Handover;
  /** Gives what is new, or nothing if all is read. `forced` reads an unchanged file too. A first, forced pass may show its chunks to `onChunk` as they are made. */
  next(forced: boolean, onChunk?: (text: string) => void): Promise<Portion | undefined>;
  /** What to give if the first pass has failed. */
  fallBack?(): Portion | undefined;
  close?(): Promise<void>;
}

export class WholeFeed implements Feed {
  #version: string | undefined;
  #last: LastGood | undefined;
  /** Whether the scripts have `#last`, and so need only what differs from it. */
  #isShared = false;

  constructor(
    private readonly source: Source,
    private readonly signal: AbortSignal,
    { table }: Handover,
  ) {
    this.#last = table;
  }

  get handover(): Handover {
    return { table: this.#last };
  }

  fallBack(): Portion | undefined {
    if (!this.#last || this.#isShared) return undefined;
    this.#isShared = true;
    return { lines: this.#last.lines, problems: [], complete: true };
  }

  async next(forced: boolean, onChunk?: (text: string) => void): Promise<Portion | undefined> {
    const patienceEnds = performance.now() + PATIENCE_MS;
    for (;;) {
      const version = await this.#currentVersion();
      if (!forced && version.mark === this.#version) return undefined;
      const hasRested = async (ms: number): Promise<boolean> => {
        if (forced) return true;
        await setTimeout(ms, undefined, { signal: this.signal });
        const { mark, inode, size } = await this.#currentVersion();
        const isFilling = ms === REST_MS.removal && inode === version.inode && size > version.size;
        return mark === version.mark || (performance.now() > patienceEnds && !isFilling);
      };
      if (!(await hasRested(REST_MS.read))) continue;
      try {
        const portion = await this.#read(hasRested, forced && !this.#isShared ? onChunk : undefined);
        if (!portion) continue;
        this.#version = version.mark;
        return portion;
      } catch (error) {
        // A file that is being replaced is missing or empty for a moment, which is worth no word.
        if (!(await hasRested(REST_MS.removal))) continue;
        this.#version = version.mark;
        throw error;
      }
    }
  }

  async #currentVersion(): Promise<Version> {
    return this.source.isCommand ? { mark: "", size: 0 } : versionOf(this.source.path);
  }

  /** Nothing if the file has changed meanwhile. */
  async #read(
    hasRested: (ms: number) => Promise<boolean>,
    onChunk?: (text: string) => void,
  ): Promise<Portion | undefined> {
    const { source } = this;
    const last = this.#last;
    const doubts: InputProblem[] = [];
    const text = await source.text((message, line) =>
      doubts.push({ level: "warning", message, location: `${source.name}:${line}` }),
    );
    const reader = source.readerFor(text);
    const mayBeEmpty = source.isCommand || reader === configReader || (source.request.reader && !last?.rows);
    if (!/\S/.test(text) && !mayBeEmpty) {
      throw new InputError("it is empty; a header with no rows says that it is meant to be");
    }
    const { lines, lastKey, good, bad, endsBadly, problems } = await source.parse(reader, text, 0, onChunk);
    // A database, JSON and a command's output are whole if they can be read at all.
    const terminated = reader.binary || reader === jsonReader || source.isCommand || text.endsWith("\n");
    const difference = last && (await compare(last.lines, lines));
    const isTorn = !terminated && (endsBadly || (last?.terminated && good > 0 && !difference?.isUnchanged(lastKey)));
    if (difference?.removed && isTorn) {
      throw new InputError("it seems half-written: it has lost rows, and its last line does not end with a line break");
    }
    if (difference?.removed && good === 0 && bad > 0) {
      throw new InputError(`it has no usable row (${problems[0]?.message})`);
    }
    if (!(await hasRested(difference?.removed || isTorn ? REST_MS.removal : 0))) return undefined;
    const news = this.#isShared && difference ? difference.lines : lines;
    this.#isShared = source.request.key.length > 0;
    if (this.#isShared) this.#last = { lines, terminated, rows: good };
    return { lines: news, problems: [...doubts, ...problems], complete: true };
  }
}

export class StreamFeed implements Feed {
  #tail: Tail | undefined;
  /** What the start of the current file has shown. */
  #start: { reader: Reader; preamble: string } | undefined;
  /** Text in which no header has been found yet. */
  #headless = "";
  #lines = 0;

  constructor(
    private readonly source: Source,
    private readonly inherited: Handover,
  ) {}

  get handover(): Handover {
    return { position: this.#tail?.position ?? this.inherited.position };
  }

  async next(): Promise<Portion | undefined> {
    const { source } = this;
    const { options } = source.request;
    const path = source.grantedPath();
    this.#tail ??= new Tail(path, options, this.inherited.position);
    for (;;) {
      const appended = await this.#tail.next();
      if (!appended) return undefined;
      if (appended.fresh) [this.#start, this.#headless, this.#lines] = [undefined, "", 0];
      if (appended.tooLong) return this.#skip(++this.#lines, "row skipped: it is longer than 1 MB, which is the limit");
      if (appended.text === "") continue;
      const before = this.#start?.preamble ?? this.#headless;
      const text = before + appended.text;
      const lineOffset = this.#lines - countLines(before);
      this.#lines += countLines(appended.text);
      if (!this.#start) this.#headless = text.slice(0, 1 << 16);
      const guessed = this.#start?.reader ?? source.readerFor(text);
      // So far there is one object, and more lines like it are to come.
      const reader = guessed === jsonReader && /^\{.*\}\s*$/.test(text) ? jsonLinesReader : guessed;
      if (!reader.streams) throw new InputError('a file of this format cannot be read in mode "stream"; use "reread"');
      if (appended.old && options.from_end) {
        this.#start ??= { reader, preamble: (await source.read(reader, text)).preamble ?? "" };
        continue;
      }
      try {
        const { lines, problems, preamble = "" } = await source.parse(reader, text, lineOffset);
        this.#start ??= { reader, preamble };
        return { lines, problems, complete: false };
      } catch (error) {
        if (!(error instanceof InputError) || !this.#start) throw error;
        // The header was good, so what follows these lines may well be.
        const line = (error.line ?? countLines(before) + 1) + lineOffset;
        return this.#skip(line, `the rows added with this line are skipped: ${error.message}`);
      }
    }
  }

  #skip(line: number, message: string): Portion {
    const problem: InputProblem = { level: "warning", message, location: `${this.source.name}:${line}` };
    return { lines: new RowLines(), problems: [problem], complete: false };
  }

  async close(): Promise<void> {
    await this.#tail?.close();
  }
}
