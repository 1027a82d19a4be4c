// All open logs: takes rows from scripts, writes and rotates them, and rides out a disk that fails.
import type { Settings } from "../config/schema.ts";
import { causeOf } from "../errors.ts";
import { shortPath } from "../paths.ts";
import type { Clock } from "../protocol/clock.ts";
import { DEFAULT_WRITER_OPTIONS, type LogTarget, type RowBatch } from "../protocol/logs.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Cell } from "../protocol/types.ts";
import { plural } from "../values/text.ts";
import { Log } from "./log.ts";
import { type RowSink, unpackRows } from "./rows.ts";
import type { Shelf } from "./shelf.ts";
import { BUILT_IN_WRITERS } from "./writers/index.ts";
import type { WriterFactory } from "./writers/writer.ts";

/** What a failing disk may hold up, in rows and in characters. Later rows are dropped and counted. */
const MAX_BACKLOG = { rows: 100_000, characters: 32 << 20 };
const RETRY_SECONDS = 2;
/** Timers count elapsed time, so they look up this often whether the wall clock has stepped. */
const CLOCK_CHECK_SECONDS = 10;

interface Entry {
  /** Two targets with equal signatures can share a file. */
  signature: string;
  log: Log;
  failing: boolean;
}

export class Logs {
  /** Rows that were dropped since the start. */
  dropped = 0;
  /** Why logs cannot be written, while that is so. */
  trouble: string | undefined;
  writers: Record<string, WriterFactory> = BUILT_IN_WRITERS;
  readonly #byFile = new Map<string, Entry>();
  readonly #sinks = new Map<number, RowSink>();
  /** In order: a log that replaced another on one file comes after it. */
  readonly #unwritten = new Set<Entry>();
  /** The log that each open file belongs to. */
  readonly #owners = new Map<string, Log>();
  #nextDue = Infinity;
  #lastNow = 0;
  #backlog = { rows: 0, characters: 0, dropped: 0 };
  #rotationFailing = false;
  #retryAt = 0;
  #cancelTimer = (): void => {};
  #timerAt = Infinity;

  constructor(
    private readonly shelf: Shelf,
    public settings: Settings["logs"],
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
  ) {}

  declare({ id, path, columns, writer: name, options: own, rotate = this.settings.rotate }: LogTarget): void {
    const options = { ...DEFAULT_WRITER_OPTIONS, ...this.settings.options, ...own };
    const writer = (this.writers[name] as WriterFactory)({ path, columns, options });
    const log = new Log(path, columns, writer, this.shelf, { interval: rotate, size: this.settings.rotate_size });
    const signature = JSON.stringify([name, columns, options, rotate, this.settings.rotate_size]);
    const previous = this.#byFile.get(log.file);
    const entry = previous?.signature === signature ? previous : { signature, log, failing: false };
    this.#byFile.set(log.file, entry);
    this.#sinks.set(id, { columns, add: (row) => this.#add(entry, row) });
  }

  write(batches: readonly RowBatch[]): void {
    this.#rotate();
    for (const batch of batches) unpackRows(batch, (id) => this.#sinks.get(id));
    this.#flush(false);
    this.#rotate();
  }

  /** Writes what waits and finishes every file in place. It gives the number of rows that never reached a file. */
  close(): number {
    this.#flush(true);
    this.#cancelTimer();
    for (const log of this.#owners.values()) {
      try {
        log.close(this.clock.now());
      } catch (error) {
        this.diagnostics.report({ level: "error", message: `cannot close ${shortPath(log.file)}: ${causeOf(error)}` });
      }
    }
    return [...this.#unwritten].reduce((sum, { log }) => sum + log.waiting.length, this.#backlog.dropped);
  }

  #add(entry: Entry, row: Cell[]): void {
    if (entry.failing) {
      const backlog = this.#backlog;
      if (backlog.rows >= MAX_BACKLOG.rows || backlog.characters >= MAX_BACKLOG.characters) {
        backlog.dropped++;
        this.dropped++;
        return;
      }
      backlog.rows++;
      backlog.characters += row.join().length;
    }
    if (entry.log.waiting.push(row) === 1) this.#unwritten.add(entry);
  }

  #flush(retry: boolean): void {
    const now = this.clock.now();
    const retrying = retry || this.clock.elapsed() >= this.#retryAt;
    const blocked = new Set<string>();
    for (const entry of this.#unwritten) {
      const { log } = entry;
      try {
        if (blocked.has(log.file) || (entry.failing && !retrying)) {
          blocked.add(log.file);
          entry.failing = true;
          continue;
        }
        // Its columns have changed, and a file has one header.
        if (this.#owners.get(log.file) !== log) this.#owners.get(log.file)?.rotate(now);
        this.#owners.set(log.file, log);
        log.flush(now);
        entry.failing = false;
        this.#unwritten.delete(entry);
        this.#nextDue = Math.min(this.#nextDue, log.due);
      } catch (error) {
        blocked.add(log.file);
        entry.failing = true;
        this.#retryAt = this.clock.elapsed() + RETRY_SECONDS;
        this.#fail(`cannot write ${shortPath(log.file)}: ${causeOf(error)}`);
      }
    }
    if (this.#unwritten.size === 0) this.#recover();
  }

  #fail(cause: string): void {
    if (this.trouble) return;
    this.trouble = cause;
    const sub = `Up to ${plural(MAX_BACKLOG.rows, "row")} wait in memory, and writing is tried again by itself.`;
    this.diagnostics.notice({ note: "Monitor::Log_Failed", msg: cause, sub });
  }

  #recover(): void {
    if (!this.trouble) return;
    const { dropped } = this.#backlog;
    this.trouble = undefined;
    this.#backlog = { rows: 0, characters: 0, dropped: 0 };
    const loss = dropped > 0 ? `${plural(dropped, "row")} had to be dropped` : "no row was lost";
    this.diagnostics.report({ level: dropped > 0 ? "warning" : "info", message: `logs can be written again; ${loss}` });
  }

  #rotate(): void {
    const now = this.clock.now();
    if (now >= this.#nextDue || now < this.#lastNow - 1) {
      this.#nextDue = Infinity;
      for (const [file, log] of this.#owners) {
        if (log.isDue(now) && this.#tryRotating(log, now)) this.#owners.delete(file);
        this.#nextDue = Math.min(this.#nextDue, log.due);
      }
    }
    this.#lastNow = now;
    const untilDue = this.#nextDue === Infinity ? Infinity : Math.min(this.#nextDue - now, CLOCK_CHECK_SECONDS);
    this.#wakeIn(Math.min(untilDue, this.trouble ? RETRY_SECONDS : Infinity));
  }

  #tryRotating(log: Log, now: number): boolean {
    try {
      log.rotate(now);
      this.#rotationFailing = false;
      return true;
    } catch (error) {
      log.due = now + 60;
      const msg = `cannot rotate ${shortPath(log.file)}: ${causeOf(error)}`;
      if (!this.#rotationFailing)
        this.diagnostics.notice({ note: "Monitor::Rotation_Failed", msg, sub: "The log goes on growing." });
      this.#rotationFailing = true;
      return false;
    }
  }

  #wakeIn(seconds: number): void {
    const at = this.clock.elapsed() + seconds;
    if (at >= this.#timerAt) return;
    this.#cancelTimer();
    this.#timerAt = at;
    this.#cancelTimer = this.clock.after(seconds, () => {
      this.#timerAt = Infinity;
      this.write([]);
    });
  }
}
