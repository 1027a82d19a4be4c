import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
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

/** One log: its current file, and the rows that are yet to reach it. */
export class Log {
  waiting: Cell[][] = [];
  /** When the file must be rotated; Infinity while there is none. */
  due = Infinity;
  readonly file: string;
  #opened: number | undefined;
  /** The file has its footer, but could not be moved. */
  #closed: number | undefined;

  constructor(
    readonly path: string,
    readonly columns: readonly Column[],
    private readonly writer: LogWriter,
    private readonly shelf: Shelf,
    private readonly rule: RotationRule,
  ) {
    this.file = join(shelf.folder, path + (writer.extension ?? ""));
  }

  /** Writes the waiting rows. If it throws, they still wait. */
  flush(now: number): void {
    if (this.waiting.length === 0) return;
    const { extension } = this.writer;
    const rotates = this.shelf.rotates && extension !== undefined;
    if (extension !== undefined) {
      if (this.#opened === undefined || !existsSync(this.file)) mkdirSync(this.shelf.folder, { recursive: true });
      if (this.#opened === undefined && existsSync(this.file)) this.shelf.retireLeftover(this.path, extension);
    }
    if (this.#opened === undefined) {
      this.#opened = now;
      if (rotates && this.rule.interval > 0) this.due = nextBoundary(now, this.rule.interval);
    }
    const size = this.writer.append(this.file, this.waiting, this.#opened);
    this.waiting = [];
    this.#closed = undefined;
    if (rotates && this.rule.size > 0 && size >= this.rule.size) this.due = now;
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
    const closed = Math.max(opened, Math.min(now, this.due));
    try {
      this.close(closed);
    } catch {
      // On a full disk the footer is the one thing that can be done without.
    }
    if (extension !== undefined && existsSync(this.file))
      this.shelf.retire({ path: this.path, extension, opened, closed });
    this.#opened = this.#closed = undefined;
    this.due = Infinity;
  }
}
