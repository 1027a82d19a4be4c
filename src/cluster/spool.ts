// ZeroMQ does not acknowledge, so batches wait on disk until their receiver has. They are sent in order, and
// from the first unacknowledged one again whenever nothing has been acknowledged for a while. That one then goes
// alone, so that a dead or slow link does not fill up with copies.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { causeOf } from "../errors.ts";
import { type Clock, repeat } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import { openForWriting } from "../store/database.ts";
import { Sql } from "../store/sql.ts";
import { formatSize } from "../values/size.ts";
import type { Body } from "./wire/frames.ts";

const MIGRATIONS = [
  `CREATE TABLE batches (seq INTEGER PRIMARY KEY AUTOINCREMENT, items TEXT NOT NULL);
   CREATE TABLE spool (id TEXT NOT NULL);`,
];

const GATHER_SECONDS = 0.02;
const RESEND_SECONDS = 3;
/** How many batches may be on their way. */
const WINDOW = 64;
const BATCH = { items: 1000, characters: 256 << 10 };

export interface SpoolOptions {
  /** Its file is state/spool-NAME.db. */
  name: string;
  state: string;
  /** Past this many bytes, the oldest batches are dropped. */
  limit: number;
  maxFrame: number;
  clock: Clock;
  diagnostics: Diagnostics;
  send(batch: Extract<Body, { kind: "batch" }>): void;
  /** Called before a batch is sent again, with how often that has been since the last acknowledgement. */
  onStall?(count: number): void;
  /** What each batch starts with, so that it can be understood alone. */
  preface?(): unknown[];
}

export class Spool {
  /** A receiver counts anew for a spool that was made anew. */
  readonly id: string;
  /** The number of the newest batch. */
  last: number;
  readonly #sql: Sql;
  readonly #stopTimer: () => void;
  #gathered: string[] = [];
  #characters = 0;
  #cancelFlush: (() => void) | undefined;
  #bytes: number;
  #first: number;
  #sent = 0;
  #window = WINDOW;
  #progressAt = 0;
  #stalls = 0;
  #isLosing = false;

  constructor(private readonly options: SpoolOptions) {
    const sql = new Sql(openForWriting(join(options.state, `spool-${options.name}.db`), MIGRATIONS));
    this.#sql = sql;
    sql.run("INSERT INTO spool SELECT ? WHERE NOT EXISTS (SELECT 1 FROM spool)", randomUUID());
    this.id = sql.value("SELECT id FROM spool") as string;
    this.last = sql.value("SELECT seq FROM sqlite_sequence") ?? 0;
    this.#first = sql.value("SELECT min(seq) FROM batches") ?? this.last + 1;
    this.#bytes = sql.value("SELECT sum(length(items)) FROM batches") ?? 0;
    this.#stopTimer = repeat(options.clock, 1, () => {
      if (this.size === 0 || options.clock.elapsed() - this.#progressAt <= RESEND_SECONDS) return;
      options.onStall?.(++this.#stalls);
      this.resend(1);
    });
  }

  /** How many batches wait. */
  get size(): number {
    return this.last + 1 - this.#first;
  }

  add(item: unknown): void {
    const { clock, preface, maxFrame, diagnostics } = this.options;
    const text = JSON.stringify(item);
    if (Buffer.byteLength(text) > maxFrame / 2) {
      return diagnostics.report({
        level: "error",
        message: `an item of ${formatSize(text.length)} is not sent; see cluster.max_frame`,
      });
    }
    if (this.#gathered.length === 0) this.#gathered = preface?.().map((each) => JSON.stringify(each)) ?? [];
    this.#characters += text.length;
    if (this.#gathered.push(text) >= BATCH.items || this.#characters >= Math.min(BATCH.characters, maxFrame / 8))
      this.flush();
    else this.#cancelFlush ??= clock.after(GATHER_SECONDS, () => this.flush());
  }

  /** Stores what is gathered as one batch. */
  flush(): void {
    const { limit } = this.options;
    const items = `[${this.#gathered}]`;
    this.#cancelFlush?.();
    [this.#cancelFlush, this.#gathered, this.#characters] = [undefined, [], 0];
    if (items === "[]") return;
    if (this.size === 0) this.#progressAt = this.options.clock.elapsed();
    try {
      // Were a power cut to undo a batch that has been sent, the next would bear its number and be taken for a repeat.
      this.#sql.database.pragma("synchronous = FULL");
      this.last = Number(this.#sql.run("INSERT INTO batches (items) VALUES (?)", items).lastInsertRowid);
      this.#sql.database.pragma("synchronous = NORMAL");
      this.#bytes += items.length;
      if (this.#bytes > limit)
        this.#lose(`it has reached cluster.spool (${formatSize(limit)}), so the oldest batches are dropped`);
      while (this.#bytes > limit && this.size > 1) this.#remove(this.#first);
    } catch (error) {
      this.#lose(`it cannot be written (${causeOf(error)}), so batches are dropped`);
    }
    this.#pump();
  }

  acknowledge({ spool, seq }: { spool: string; seq: number }): void {
    if (spool !== this.id || seq < this.#first || seq > this.last) return;
    this.#remove(seq);
    [this.#window, this.#stalls] = [WINDOW, 0];
    this.#progressAt = this.options.clock.elapsed();
    if (this.size === 0) this.#isLosing = false;
    this.#pump();
  }

  resend(window = WINDOW): void {
    [this.#sent, this.#window] = [0, window];
    this.#progressAt = this.options.clock.elapsed();
    this.#pump();
  }

  close(): void {
    this.flush();
    this.#stopTimer();
    this.#sql.database.close();
  }

  #lose(why: string): void {
    if (this.#isLosing) return;
    this.#isLosing = true;
    this.options.diagnostics.notice({ note: "Monitor::Spool_Full", msg: `the spool for ${this.options.name}: ${why}` });
  }

  #remove(through: number): void {
    const sizes = this.#sql.column<number>("DELETE FROM batches WHERE seq <= ? RETURNING length(items)", through);
    this.#bytes -= sizes.reduce((sum, size) => sum + size, 0);
    this.#first = through + 1;
  }

  #pump(): void {
    if (this.size === 0 || !this.#sql.database.open) return;
    const text = "SELECT * FROM batches WHERE seq > ? AND seq < ? ORDER BY seq";
    for (const { seq, items } of this.#sql.all<{ seq: number; items: string }>(
      text,
      this.#sent,
      this.#first + this.#window,
    )) {
      this.#sent = seq;
      this.options.send({ kind: "batch", spool: this.id, seq, first: this.#first, items: JSON.parse(items) });
    }
  }
}
