import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { makeFolder } from "../paths.ts";
import type { Cell, Column } from "../protocol/types.ts";
import { nextBoundary } from "../values/time.ts";
import type { Shelf } from "./shelf.ts";
import type { LogWriter } from "./writers/writer.ts";

export interface RotationRule {
  /** Seconds; 0 is never. */
  interval: number;
  /** Bytes; 0 is never. */
  size: number;
}

/** Rows in one append. A disk that is still full then refuses a backlog at little cost. */
const SLICE = 8192;

/** One log: its current file, and the rows that are yet to reach it. */
export class Log {
  waiting: Cell[][] = [];
  /** When the file must be rotated; Infinity while there is none. */
  due = Infinity;
  readonly file: string;
  #opened: number | undefined;
  /** The file has its footer, but could not be moved. */
  #closed: number | undefined;
  /** The latest time at which the file took rows. */
  #written = 0;
  #notBefore = 0;
  #previous = { opened: -1, closed: -1 };

  constructor(
    readonly path: string,
    readonly columns: readonly Column[],
    private readonly writer: LogWriter,
    private readonly shelf: Shelf,
    private readonly rule: RotationRule,
  ) {
    this.file = join(shelf.folder, path + (writer.extension ?? ""));
  }

  /** Writes the waiting rows. If it throws, those that it did not write still wait. */
  flush(now: number): void {
    while (this.waiting.length > 0) {
      this.#append(this.waiting.slice(0, SLICE), now);
      this.waiting.splice(0, SLICE);
    }
  }

  /** After a rotation that failed. */
  postpone(until: number): void {
    this.due = this.#notBefore = until;
  }

  /** Also when the clock has stepped back to before the file was opened. */
  isDue(now: number): boolean {
    return this.due <= now || (this.due !== Infinity && now < (this.#opened as number) - 1);
  }

  /** Finishes the file and leaves it where it is. */
  close(now: number): void {
    if (this.#opened === undefined || this.#closed !== undefined) return;
    this.#closed = now;
    this.writer.finish(this.file, now);
  }

  /** Finishes the file and moves it away. The next row starts a new one. */
  rotate(now: number): void {
    const { extension } = this.writer;
    const opened = this.#opened;
    if (opened === undefined) return;
    let closed = Math.max(this.#written, Math.min(now, this.due));
    try {
      this.close(closed);
    } catch {
      // On a full disk the footer is the one thing that can be done without.
    }
    // Files of one second are told apart, and kept in order, by their closing times.
    if (Math.floor(opened) === Math.floor(this.#previous.opened)) closed = Math.max(closed, this.#previous.closed + 1);
    if (extension !== undefined && existsSync(this.file))
      this.shelf.retire({ path: this.path, extension, opened, closed });
    this.#opened = this.#closed = undefined;
    this.#previous = { opened, closed };
    this.#written = this.#notBefore = 0;
    this.due = Infinity;
  }

  #append(rows: Cell[][], now: number): void {
    const { extension } = this.writer;
    const { interval, size: limit } = this.rule;
    const isNew = this.#opened === undefined;
    if (extension !== undefined) {
      if (!existsSync(this.file)) makeFolder(this.shelf.folder);
      else if (isNew) this.shelf.retireLeftover(this.path, extension);
    }
    let size: number;
    try {
      size = this.writer.append(this.file, rows, this.#opened ?? now);
    } catch (error) {
      // The file that this attempt made holds no row, and would pass for a leftover.
      if (isNew && extension !== undefined && existsSync(this.file)) rmSync(this.file);
      throw error;
    }
    this.#opened ??= now;
    this.#written = Math.max(this.#written, now);
    this.#closed = undefined;
    if (!this.shelf.rotates || extension === undefined) return;
    if (isNew && interval > 0) this.due = nextBoundary(now, interval);
    if (limit > 0 && size >= limit) this.due = Math.max(now, this.#notBefore);
  }
}
