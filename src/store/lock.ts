import { join } from "node:path";
import { causeOf, errorCode, Failure } from "../errors.ts";
import { makeFolder, ownerHint, shortPath } from "../paths.ts";
import { openSqlite } from "../sqlite.ts";

export class HomeInUse extends Failure {}

/** Takes the sole right to change a home's state, and returns what gives it up. The kernel does so at any exit. */
export function lockState(folder: string, waitMs = 1000): () => void {
  let lock: ReturnType<typeof openSqlite> | undefined;
  try {
    makeFolder(folder, 0o700);
    // Node has no flock, but SQLite does.
    lock = openSqlite(join(folder, "monitor.lock"), { timeout: waitMs });
    lock.pragma("journal_mode = MEMORY");
    lock.exec("BEGIN EXCLUSIVE");
    return () => lock?.close();
  } catch (error) {
    lock?.close();
    if (errorCode(error) !== "SQLITE_BUSY")
      throw new Failure(`cannot write to ${shortPath(folder)}: ${causeOf(error)}${ownerHint(folder)}`);
    throw new HomeInUse(
      `another lanwarden is already running with ${folder}; stop it (status shows its process), or give this one its own --home`,
    );
  }
}
