import type { StateEntry } from "../protocol/sandbox.ts";
import type { Sql } from "./sql.ts";

/** The entries of scripts' persistent tables. */
export class ScriptStateStore {
  constructor(private readonly sql: Sql) {}

  /** The oldest first. */
  all(): StateEntry[] {
    return this.sql.all("SELECT * FROM script_state ORDER BY touched");
  }

  put({ name, key, value, touched }: StateEntry): void {
    if (value === undefined) this.sql.run("DELETE FROM script_state WHERE name = ? AND key = ?", name, key);
    else this.sql.run("INSERT OR REPLACE INTO script_state VALUES (?, ?, ?, ?)", name, key, value, touched);
  }
}
