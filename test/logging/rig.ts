// The host half of logging in this process, on a clock that the test moves.
import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { onTestFinished, vi } from "vitest";
import { type Settings, settingsSchema } from "../../src/config/schema.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { Archive } from "../../src/logging/archive.ts";
import { Logs } from "../../src/logging/logs.ts";
import { readLog } from "../../src/logging/reading/series.ts";
import type { Clock } from "../../src/protocol/clock.ts";
import type { LogTarget } from "../../src/protocol/logs.ts";
import type { HealthNotice } from "../../src/protocol/report.ts";
import type { AtomKind, Column } from "../../src/protocol/types.ts";
import { newHome } from "../support.ts";

export const column = (name: string, kind: AtomKind, container?: Column["container"]): Column => ({
  name,
  kind,
  container,
  optional: true,
});

export const at = (iso: string) => Date.parse(iso) / 1000;

export function inZone(zone: string) {
  vi.stubEnv("TZ", zone);
  onTestFinished(() => void vi.unstubAllEnvs());
}

export async function gather<Item>(batches: AsyncIterable<Item[]>) {
  const items: Item[] = [];
  for await (const batch of batches) items.push(...batch);
  return items;
}

/** Its logs have one column, `n`, and `write` numbers their rows. */
export class Rig {
  readonly home = newHome();
  readonly root = this.home.path("logs");
  readonly notices: HealthNotice[] = [];
  readonly reports: string[] = [];
  readonly settings: Settings["logs"];
  /** How far the wall clock has been stepped. */
  step = 0;
  written = 0;
  archive!: Archive;
  logs!: Logs;
  #timers: VirtualClock;

  constructor(start: string, settings: Partial<Settings["logs"]> = {}, zone = "UTC") {
    inZone(zone);
    this.#timers = new VirtualClock(at(start));
    this.settings = { ...settingsSchema.parse({}).logs, ...settings };
    this.restart();
  }

  /** As after kill -9: nothing is closed, and no timer of the old run fires. */
  restart() {
    const timers = new VirtualClock(this.#timers.now());
    const clock: Clock = {
      now: () => timers.now() + this.step,
      elapsed: () => timers.now(),
      after: (seconds, action) => timers.after(seconds, action),
    };
    const diagnostics = {
      notice: (notice: HealthNotice) => void this.notices.push(notice),
      report: ({ message }: { message: string }) => void this.reports.push(message),
    };
    this.#timers = timers;
    this.archive = new Archive(this.root, this.settings, clock, diagnostics);
    this.logs = new Logs(this.archive, this.settings, clock, diagnostics);
    this.archive.start();
    this.declare();
  }

  declare(target: Partial<LogTarget> = {}) {
    const columns: Column[] = [{ name: "n", kind: "count", optional: false }];
    this.logs.declare({ id: 1, path: "x", writer: this.settings.writer, columns, ...target });
  }

  write(count = 1, id = 1) {
    const numbers = Float64Array.from({ length: 2 * count }, (_, i) => (i % 2 ? this.written++ : id));
    this.logs.write([{ numbers, text: "" }]);
  }

  async pass(seconds: number) {
    this.#timers.advanceTo(this.#timers.now() + seconds);
    await this.archive.settled();
  }

  /** Every file below logs/. */
  files() {
    const found = readdirSync(this.root, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
    return found.map(({ parentPath, name }) => `${parentPath}/${name}`.slice(this.root.length + 1)).sort();
  }

  text(file: string) {
    const bytes = readFileSync(`${this.root}/${file}`);
    return String(file.endsWith(".gz") ? gunzipSync(bytes) : bytes);
  }

  /** The numbers of a log's rows, as `lanwarden logs` finds them. */
  async read(name = "x", since = -Infinity) {
    const warn = (message: string) => void this.reports.push(message);
    return (await gather(readLog(this.root, name, { since, follow: false, warn }))).map(({ values }) => values.n);
  }

  /** The numbers of all rows written. */
  all() {
    return Array.from({ length: this.written }, (_, n) => n);
  }
}

/** The settings for each kind of file. */
export const KINDS: [name: string, settings: Partial<Settings["logs"]>][] = [
  ["ascii", {}],
  ["gzip", { options: { gzip_level: 1 } }],
  ["json", { writer: "json" }],
  ["sqlite", { writer: "sqlite" }],
];
