import type Sqlite from "better-sqlite3";
import { causeOf } from "../errors.ts";
import type { Database } from "../sqlite.ts";
import { damaged, isDamage } from "./database.ts";

/** A database that prepares each statement once. */
export class Sql {
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(readonly database: Database) {}

  run(text: string, ...values: unknown[]): Sqlite.RunResult {
    return this.#use(text, (statement) => statement.run(...values));
  }

  all<Row>(text: string, ...values: unknown[]): Row[] {
    return this.#use(text, (statement) => statement.pluck(false).all(...values) as Row[]);
  }

  /** The first column of each row. */
  column<Value>(text: string, ...values: unknown[]): Value[] {
    return this.#use(text, (statement) => statement.pluck().all(...values) as Value[]);
  }

  value<Value>(text: string, ...values: unknown[]): Value | undefined {
    return this.#use(text, (statement) => statement.pluck().get(...values) as Value | null) ?? undefined;
  }

  /** A reader does not check the whole file first, so damage can show at any statement. */
  #use<Result>(text: string, action: (statement: Sqlite.Statement) => Result): Result {
    try {
      return action(this.#prepare(text));
    } catch (error) {
      throw isDamage(error) ? damaged(this.database.name, causeOf(error)) : error;
    }
  }

  #prepare(text: string): Sqlite.Statement {
    const statement = this.#statements.get(text) ?? this.database.prepare(text);
    this.#statements.set(text, statement);
    return statement;
  }
}
