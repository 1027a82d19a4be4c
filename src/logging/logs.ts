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
/** What each log may hold all the same, so that a flood in one leaves room for the notice about it in another. */
const OWN_SHARE = { rows: 16, characters: 4096 };
const RETRY_SECONDS = 2;
/** Timers count elapsed time, so they look up this often whether the wall clock has stepped. */
const CLOCK_CHECK_SECONDS = 10;

type Tally = typeof MAX_BACKLOG;

const isFull = (tally: Tally, limit: Tally): boolean =>
  tally.rows >= limit.rows || tally.characters >= limit.characters;

interface Entry {
  /** Two targets with equal signatures can share a file. */
  signature: string;
  log: Log;
  failing: boolean;
  /** Its share of the backlog. */
  held: Tally;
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
    const entry =
      previous?.signature === signature
        ? previous
        : { signature, log, failing: false, held: { rows: 0, characters: 0 } };
    this.#byFile.set(log.file, entry);
    this.#sinks.set(id, { columns, add: (row) => this.#add(entry, row) });
  }

  write(batches: readonly RowBatch[]): void {
    this.#rotate();
    // One at a time, so that rows die young.
    for (const batch of batches) {
      unpackRows(batch, (id) => this.#sinks.get(id));
      this.#flush(false);
    }
    if (batches.length === 0) this.#flush(false);
    this.#rotate();
  }

  /** Writes rows that are unpacked already, as those of other nodes are. */
  append(id: number, rows: Cell[][]): void {
    this.#rotate();
    for (const row of rows) this.#sinks.get(id)?.add(row);
    this.write([]);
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
    if (entry.failing && !this.#hold(entry, row)) return;
    if (entry.log.waiting.push(row) === 1) this.#unwritten.add(entry);
  }

  /** Counts a row into the backlog or, if that is full, as dropped. */
  #hold({ held }: Entry, row: Cell[]): boolean {
    const backlog = this.#backlog;
    if (isFull(backlog, MAX_BACKLOG) && isFull(held, OWN_SHARE)) {
      backlog.dropped++;
      this.dropped++;
      return false;
    }
    const { length } = row.join();
    for (const tally of [backlog, held]) {
      tally.rows++;
      tally.characters += length;
    }
    return true;
  }

  /** Brings the backlog up to date with what still waits for a log. */
  #account(entry: Entry): void {
    const { log, held } = entry;
    if (held.rows !== log.waiting.length) {
      this.#backlog.rows -= held.rows;
      this.#backlog.characters -= held.characters;
      held.rows = held.characters = 0;
      log.waiting = log.waiting.filter((row) => this.#hold(entry, row));
    }
    entry.failing = log.waiting.length > 0;
    if (!entry.failing) this.#unwritten.delete(entry);
    this.#nextDue = Math.min(this.#nextDue, log.due);
  }

  #flush(retry: boolean): void {
    const now = this.clock.now();
    const retrying = retry || this.clock.elapsed() >= this.#retryAt;
    const blocked = new Set<string>();
    for (const entry of this.#unwritten) {
      const { log } = entry;
      if (!blocked.has(log.file) && (retrying || !entry.failing)) this.#tryWriting(log, now);
      if (log.waiting.length > 0) blocked.add(log.file);
      this.#account(entry);
    }
    if (this.#unwritten.size === 0) this.#recover();
  }

  #tryWriting(log: Log, now: number): void {
    try {
      // Its columns have changed, and a file has one header.
      if (this.#owners.get(log.file) !== log) this.#owners.get(log.file)?.rotate(now);
      this.#owners.set(log.file, log);
      log.flush(now);
    } catch (error) {
      this.#retryAt = this.clock.elapsed() + RETRY_SECONDS;
      this.#fail(`cannot write ${shortPath(log.file)}: ${causeOf(error)}`);
    }
  }

  #fail(cause: string): void {
    if (this.trouble) return;
    this.trouble = cause;
    const sub = `Up to ${plural(MAX_BACKLOG.rows, "row")} wait in memory, and writing is tried again by itself.`;
    this.diagnostics.notice({ note: "Monitor::Log_Failed", msg: cause, sub, identifier: cause });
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
      log.postpone(now + 60);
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
