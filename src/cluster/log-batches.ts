// Log rows on their way to a logger, and into its files.
import * as z from "zod";
import type { Logs } from "../logging/logs.ts";
import { type RowSink, unpackRows } from "../logging/rows.ts";
import { decodeValue, encodeValue } from "../protocol/inputs.ts";
import { type LogTarget, type RowBatch, TIMESTAMP_FORMATS } from "../protocol/logs.ts";
import { type AtomKind, type Cell, type Column, EXPECTED } from "../protocol/types.ts";
import type { Cursor, Cursors } from "./cursors.ts";
import type { Spool } from "./spool.ts";
import { explain, type Of } from "./wire/frames.ts";

const ITEM = { rows: 1000, characters: 64 << 10 };
const MAX_TARGETS = 20_000;

/** Stands in for `Logs` on a node that is no logger. */
export class LogShipper implements Pick<Logs, "declare" | "write"> {
  readonly #sinks = new Map<number, RowSink>();
  readonly #unsent = new Set<() => void>();

  constructor(private readonly spool: Spool) {}

  declare({ id, ...target }: LogTarget): void {
    let [rows, characters] = [[] as string[], 0];
    const send = (): void => {
      this.spool.add({ target, rows });
      this.#unsent.delete(send);
      [rows, characters] = [[], 0];
    };
    const add = (row: Cell[]): void => {
      const line = encodeValue(row);
      characters += line.length;
      this.#unsent.add(send);
      if (rows.push(line) >= ITEM.rows || characters >= ITEM.characters) send();
    };
    this.#sinks.set(id, { columns: target.columns, add });
  }

  /** When it returns, the rows are on disk. */
  write(batches: readonly RowBatch[]): void {
    for (const batch of batches) unpackRows(batch, (id) => this.#sinks.get(id));
    for (const send of this.#unsent) send();
    this.spool.flush();
  }
}

const mark = z.string().regex(/^[^\n\\]+$/);
const flag = z.boolean();
const options = z.strictObject({
  ...{
    separator: mark,
    set_separator: mark,
    empty_field: z.string(),
    unset_field: z.string(),
    meta_prefix: z.string(),
  },
  ...{ enable_utf_8: flag, include_meta: flag, tsv: flag, output_to_stdout: flag, json_include_unset_fields: flag },
  gzip_level: z.int().min(0).max(9),
  json_timestamps: z.enum(TIMESTAMP_FORMATS),
});
const column = z.object({
  name: z.string().min(1),
  kind: z.enum(Object.keys(EXPECTED)),
  container: z.enum(["set", "vector"]).optional(),
  optional: flag,
});
const item = z.object({
  target: z.object({
    path: z.string().regex(/^[\w:+@=][\w.:+@=-]{0,150}$/),
    writer: z.string(),
    columns: z.array(column).min(1).max(2000),
    options: options.partial().optional(),
    rotate: z
      .number()
      .refine((seconds) => seconds === 0 || seconds >= 1)
      .optional(),
  }),
  rows: z.array(z.string()),
});

function isAtom(kind: AtomKind, value: unknown): boolean {
  if (kind === "int" || kind === "count") return Number.isInteger(value) || typeof value === "bigint";
  if (kind === "time" || kind === "interval") return Number.isFinite(value);
  if (kind === "port") return typeof value === "string" && /^\d+\/\w+$/.test(value);
  return typeof value === (kind === "bool" ? "boolean" : kind === "double" ? "number" : "string");
}

function decodeRow(columns: Column[], line: string): Cell[] {
  const cells = decodeValue(columns, line);
  const fits = ({ kind, container }: Column, i: number): boolean =>
    cells[i] === undefined ||
    (Array.isArray(cells[i]) === (container !== undefined) &&
      [cells[i]].flat().every((each) => each === undefined || isAtom(kind, each)));
  if (cells.length !== columns.length || !columns.every(fits)) throw new Error("a row does not fit its columns");
  return cells;
}

/** Writes other nodes' batches. */
export class LogIntake {
  /** Ids below zero, which no realm of this node uses. */
  readonly #ids = new Map<string, number>();

  constructor(
    private readonly logs: Logs,
    private readonly cursors: Cursors,
    private readonly refuse: (why: string) => void,
  ) {}

  /** Gives what to acknowledge. While the disk fails, batches stay in their senders' spools. */
  take(batch: Of<"batch">): Cursor | undefined {
    const { logs, cursors } = this;
    if (logs.trouble) return undefined;
    if (cursors.admit(batch)) for (const given of batch.items) this.#write(batch.from, given);
    const taken = cursors.taken(batch.from);
    if (logs.trouble || !taken) return undefined;
    cursors.save(batch.from, taken);
    return taken;
  }

  #write(from: string, given: unknown): void {
    try {
      const { error } = item.safeParse(given);
      if (error) throw new Error(explain(error));
      // As it was sent: a log is shared with this node's own only if their descriptions are the same text.
      const { target, rows } = given as { target: Omit<LogTarget, "id">; rows: string[] };
      const key = JSON.stringify(target);
      if (!this.#ids.has(key) && this.#ids.size >= MAX_TARGETS)
        throw new Error(`there are ${MAX_TARGETS} logs already`);
      const id = this.#ids.get(key) ?? -1 - this.#ids.size;
      this.#ids.set(key, id);
      const writer = Object.hasOwn(this.logs.writers, target.writer) ? target.writer : this.logs.settings.writer;
      const cells = rows.map((line) => decodeRow(target.columns, line));
      this.logs.declare({ ...target, writer, id });
      this.logs.append(id, cells);
    } catch (error) {
      this.refuse(`log rows from ${from}: ${(error as Error).message}`);
    }
  }
}
