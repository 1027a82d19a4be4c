import { existsSync, mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, errorCode, Failure } from "../errors.ts";
import { shortPath } from "../paths.ts";
import { type Database, openSqlite } from "../sqlite.ts";
import { MIGRATIONS } from "./migrations.ts";

/** "LANW", in the file's header. */
const APPLICATION_ID = 0x4c414e57;

const versionOf = (database: Database): number => database.pragma("user_version", { simple: true }) as number;

function refuse(file: string, why: string): never {
  throw new Failure(`${shortPath(file)} ${why}. It was left untouched.`);
}

/** Opens the file without changing it, and refuses one that is not ours, newer or, if `thorough`, damaged. */
function inspect(file: string, migrations: readonly string[], thorough: boolean): Database {
  const damaged = (how: string): never =>
    refuse(file, `is damaged (${how}). Restore a backup, or move it away to start afresh`);
  let database: Database | undefined;
  try {
    database = openSqlite(file, { readonly: true });
    const isEmpty = database.prepare("SELECT count(*) FROM sqlite_schema").pluck().get() === 0;
    if (!isEmpty && database.pragma("application_id", { simple: true }) !== APPLICATION_ID)
      refuse(file, "is not a lanwarden database");
    const version = versionOf(database);
    if (version > migrations.length) {
      refuse(file, `was written by a newer lanwarden (format ${version}; this one reads up to ${migrations.length})`);
    }
    const verdict = thorough ? String(database.pragma("quick_check(1)", { simple: true })) : "ok";
    if (verdict !== "ok") damaged(verdict.split("\n").at(-1) as string);
    return database;
  } catch (error) {
    database?.close();
    if (error instanceof Failure) throw error;
    if (/^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? "")) damaged(causeOf(error));
    throw new Failure(`cannot open ${shortPath(file)}: ${causeOf(error)}`);
  }
}

/** All steps or none: a failure leaves the file as the older version wrote it. */
function migrate(database: Database, migrations: readonly string[]): void {
  if (versionOf(database) === migrations.length) return;
  database.transaction(() => {
    for (const step of migrations.slice(versionOf(database))) database.exec(step);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${migrations.length}`);
  })();
}

/** Opens the state for writing, making or upgrading it as needed. */
export function openForWriting(file: string, migrations = MIGRATIONS): Database {
  if (existsSync(file)) inspect(file, migrations, true).close();
  let database: Database | undefined;
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    database = openSqlite(file);
    database.pragma("journal_mode = WAL");
    // A power cut may lose the last commits, whole and in order, but damages nothing.
    database.pragma("synchronous = NORMAL");
    database.pragma("journal_size_limit = 4194304");
    database.pragma("cache_size = -4096");
    migrate(database, migrations);
    return database;
  } catch (error) {
    database?.close();
    throw new Failure(`cannot write ${shortPath(file)}: ${causeOf(error)}`);
  }
}

/** Opens the state for reading. One that is missing or older is brought up to date in memory. */
export function openForReading(file: string, migrations = MIGRATIONS): Database {
  try {
    statSync(file);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw new Failure(`cannot open ${shortPath(file)}: ${causeOf(error)}`);
    return migrated(openSqlite(":memory:"), migrations);
  }
  const database = inspect(file, migrations, false);
  if (versionOf(database) === migrations.length) return database;
  const image = database.serialize();
  database.close();
  // Bytes 18 and 19 of the header say WAL, which a database in memory cannot be.
  return migrated(openSqlite(image.length > 0 ? image.fill(1, 18, 20) : ":memory:"), migrations);
}

function migrated(database: Database, migrations: readonly string[]): Database {
  migrate(database, migrations);
  return database;
}
