// Follows a file that grows, is truncated or is rotated, and gives its new whole lines.
import type { Stats } from "node:fs";
import { constants } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import type { ReaderOptions } from "../protocol/inputs.ts";
import { detectEncoding } from "../text/decode.ts";
import { decodeSource } from "./encoding.ts";
import { readPart, withFile } from "./file.ts";
import { InputError, LIMITS } from "./reader.ts";

/** No more than a line's limit, so that a line that is too long takes no others with it. */
const STEP = LIMITS.lineLength;
/** The last bytes read are read again: if they differ, the file was truncated and has grown back. */
const OVERLAP = 64;

export interface Appended {
  text: string;
  /** It is the start of a file. */
  fresh: boolean;
  /** It was there before following began. */
  old: boolean;
  /** A line begins here that is past the limit, and is left out. */
  tooLong: boolean;
}

/** How far a file has been followed. */
export interface Position {
  inode: number;
  offset: number;
}

export class Tail {
  #file: FileHandle | undefined;
  #inode = 0;
  #offset = 0;
  #last: Buffer = Buffer.alloc(0);
  #encoding: string | undefined;
  /** How much the file had when it was first opened. */
  #oldSize: number | undefined;
  #skipping = false;
  #endsWithCr = false;

  constructor(
    private readonly path: string,
    private readonly options: ReaderOptions,
    /** Where an earlier tail has stopped. What has come since is not old. */
    private readonly earlier?: Position,
  ) {}

  get position(): Position | undefined {
    if (this.#oldSize === undefined) return undefined;
    return { inode: this.#inode, offset: Math.max(this.#offset, this.#oldSize) };
  }

  /** The next lines, or nothing if no whole one has been added. A rotated file is read to its end first. */
  async next(): Promise<Appended | undefined> {
    const appended = this.#file && (await this.#read(this.#file));
    if (appended) return appended;
    const named = await stat(this.path).catch((error) => {
      this.#oldSize ??= 0;
      if (!this.#file) throw error;
    });
    if (!named || (this.#file && (await this.#file.stat()).ino === named.ino)) return undefined;
    await withFile(this.path, async () => {});
    await this.close();
    this.#file = await open(this.path, constants.O_RDONLY | constants.O_NONBLOCK);
    this.#inode = named.ino;
    this.#restart(this.#oldSize === undefined ? this.#oldPart(named) : 0);
    return this.#read(this.#file);
  }

  async close(): Promise<void> {
    await this.#file?.close();
    this.#file = undefined;
  }

  #oldPart({ ino, size }: Stats): number {
    const { inode = ino, offset = size } = this.earlier ?? {};
    return inode === ino && offset <= size ? offset : 0;
  }

  #restart(oldSize = 0): void {
    this.#oldSize = oldSize;
    this.#offset = 0;
    this.#last = Buffer.alloc(0);
    this.#encoding = undefined;
    this.#skipping = false;
  }

  #examine(start: Buffer): void {
    if (start[0] === 0x1f && start[1] === 0x8b) throw new InputError('a packed file cannot be followed; use "reread"');
    this.#encoding = this.options.encoding ?? /^utf-16.*/.exec(detectEncoding(start))?.[0];
    // A CR at the very end may yet get its LF.
    this.#endsWithCr = !start.includes("\n") && start.subarray(0, -2).includes("\r");
  }

  async #read(file: FileHandle): Promise<Appended | undefined> {
    if (!this.#last.equals(await readPart(file, this.#offset - this.#last.length, this.#last.length))) this.#restart();
    const fresh = this.#offset === 0;
    const bytes = await readPart(
      file,
      this.#offset,
      Math.min(STEP, Math.max(0, (await file.stat()).size - this.#offset)),
    );
    if (fresh) this.#examine(bytes);
    const mark = this.options.record_separator ?? (this.#endsWithCr ? "\r" : "\n");
    const ending = this.#encoding?.startsWith("utf-16") ? Buffer.from(mark, "utf16le") : Buffer.from(mark);
    if (this.#encoding === "utf-16be") ending.swap16();
    const oldLeft = (this.#oldSize ?? 0) - this.#offset;
    const oldEnd = oldLeft > 0 ? bytes.subarray(0, oldLeft).lastIndexOf(ending) : -1;
    const at = oldEnd >= 0 ? oldEnd : bytes.lastIndexOf(ending);
    const tooLong = at < 0 && bytes.length === STEP;
    if (at < 0 && !tooLong) return undefined;

    const taken = tooLong ? bytes : bytes.subarray(0, at + ending.length);
    this.#offset += taken.length;
    this.#last = Buffer.from(taken.subarray(-OVERLAP));
    const wasSkipping = this.#skipping;
    this.#skipping = tooLong;
    const start = tooLong ? taken.length : wasSkipping ? taken.indexOf(ending) + ending.length : 0;
    const kept = taken.subarray(start);
    return {
      text: decodeSource(kept, { encoding: this.#encoding }),
      fresh,
      old: oldEnd >= 0,
      tooLong: tooLong && !wasSkipping,
    };
  }
}
