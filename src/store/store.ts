import { join } from "node:path";
import type { Database } from "../sqlite.ts";
import { openForReading, openForWriting } from "./database.ts";
import { HistoryStore } from "./history.ts";
import { HostStore } from "./hosts.ts";
import { NoticeStore } from "./notices.ts";
import { OutboxStore } from "./outbox.ts";
import { ScriptStateStore } from "./script-state.ts";
import { Sql } from "./sql.ts";

export const STATE_FILE = "lanwarden.db";

/** All that a home remembers. */
export class Store {
  readonly hosts: HostStore;
  readonly history: HistoryStore;
  readonly notices: NoticeStore;
  readonly outbox: OutboxStore;
  readonly scriptState: ScriptStateStore;
  readonly #sql: Sql;

  /** The caller must hold the state's lock. */
  static forWriting(folder: string): Store {
    return new Store(openForWriting(join(folder, STATE_FILE)));
  }

  static forReading(folder: string): Store {
    return new Store(openForReading(join(folder, STATE_FILE)));
  }

  constructor(readonly database: Database) {
    this.#sql = new Sql(database);
    this.hosts = new HostStore(this.#sql);
    this.history = new HistoryStore(this.#sql);
    this.notices = new NoticeStore(this.#sql);
    this.outbox = new OutboxStore(this.#sql);
    this.scriptState = new ScriptStateStore(this.#sql);
  }

  transaction<Result>(work: () => Result): Result {
    return this.database.transaction(work)();
  }

  fact<Value>(name: string): Value | undefined {
    return JSON.parse(this.#sql.value<string>("SELECT value FROM facts WHERE name = ?", name) ?? "null") ?? undefined;
  }

  setFact(name: string, value: unknown): void {
    this.#sql.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, JSON.stringify(value ?? null));
  }

  close(): void {
    this.database.close();
  }
}
