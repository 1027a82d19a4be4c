import type Sqlite from "better-sqlite3";
import type { Database } from "../sqlite.ts";

/** A database that prepares each statement once. */
export class Sql {
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(readonly database: Database) {}

  run(text: string, ...values: unknown[]): Sqlite.RunResult {
    return this.#prepare(text).run(...values);
  }

  all<Row>(text: string, ...values: unknown[]): Row[] {
    return this.#prepare(text).all(...values) as Row[];
  }

  /** The first column of each row. */
  column<Value>(text: string, ...values: unknown[]): Value[] {
    return this.#prepare(text)
      .pluck()
      .all(...values) as Value[];
  }

  value<Value>(text: string, ...values: unknown[]): Value | undefined {
    return (
      (this.#prepare(text)
        .pluck()
        .get(...values) as Value | null) ?? undefined
    );
  }

  #prepare(text: string): Sqlite.Statement {
    const statement = this.#statements.get(text) ?? this.database.prepare(text);
    this.#statements.set(text, statement);
    return statement;
  }
}
