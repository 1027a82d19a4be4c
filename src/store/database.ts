import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, errorCode, Failure } from "../errors.ts";
import { makeFolder, ownerHint, shortPath } from "../paths.ts";
import { type Database, openSqlite } from "../sqlite.ts";
import { MIGRATIONS } from "./migrations.ts";

/** "LANW", in the file's header. */
const APPLICATION_ID = 0x4c414e57;

const versionOf = (database: Database): number => database.pragma("user_version", { simple: true }) as number;

const refusal = (file: string, why: string): Failure =>
  new Failure(`${shortPath(file)} ${why}. It was left untouched.`);

export const isDamage = (error: unknown): boolean => /^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? "");

export const damaged = (file: string, how: string): Failure =>
  refusal(file, `is damaged (${how}). Restore a backup, or move it away to start afresh`);

const tablesOf = (database: Database): string[] =>
  database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all() as string[];

function missingTable(database: Database, steps: readonly string[]): string | undefined {
  const [model, present] = [migrated(openSqlite(":memory:"), steps), tablesOf(database)];
  const missing = tablesOf(model).find((name) => !present.includes(name));
  model.close();
  return missing;
}

/** Opens the file without changing it, and refuses one that is not ours, newer or damaged. `thorough` reads it all. */
function inspect(file: string, migrations: readonly string[], thorough: boolean): Database {
  let database: Database | undefined;
  try {
    database = openSqlite(file, { readonly: true });
    const [id, version] = [database.pragma("application_id", { simple: true }), versionOf(database)];
    const isBlank = id === 0 && version === 0 && tablesOf(database).length === 0;
    if (!isBlank && (id !== APPLICATION_ID || version < 0)) throw refusal(file, "is not a lanwarden database");
    if (version > migrations.length) {
      const formats = `format ${version}; this one reads up to ${migrations.length}`;
      throw refusal(file, `was written by a newer lanwarden (${formats})`);
    }
    const verdict = thorough ? String(database.pragma("quick_check(1)", { simple: true })) : "ok";
    if (verdict !== "ok") throw damaged(file, verdict.split("\n").at(-1) as string);
    const missing = missingTable(database, migrations.slice(0, version));
    if (missing) throw damaged(file, `the table ${missing} is missing`);
    return database;
  } catch (error) {
    database?.close();
    if (error instanceof Failure) throw error;
    throw isDamage(error)
      ? damaged(file, causeOf(error))
      : new Failure(`cannot open ${shortPath(file)}: ${causeOf(error)}${ownerHint(file)}`);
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
    makeFolder(dirname(file), 0o700);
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
    if (errorCode(error) !== "ENOENT")
      throw new Failure(`cannot open ${shortPath(file)}: ${causeOf(error)}${ownerHint(dirname(file))}`);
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
