import { createRequire } from "node:module";
import type Sqlite from "better-sqlite3";

export type Database = Sqlite.Database;

/** Opens a database. The library is loaded only now, since many commands never need it. */
export function openSqlite(file: string | Buffer, options?: Sqlite.Options): Database {
  const Driver: typeof Sqlite = createRequire(import.meta.url)("better-sqlite3");
  return new Driver(file, options);
}
