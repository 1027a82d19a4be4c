import { chmodSync, cpSync, existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { causeOf, Failure } from "../errors.ts";
import { Home, makeFolder, shortPath } from "../paths.ts";
import { STATE_FILE, Store } from "../store/store.ts";
import { printLines } from "./output.ts";

/** Beside the database: the API's token and a cluster's keys. */
const SMALL_FILES = ["token", "cluster"];

export function backup(given: string, options: { home: string }): void {
  const { state } = new Home(options.home);
  const folder = resolve(given);
  if (!existsSync(join(state, STATE_FILE))) throw new Failure(`there is no state in ${shortPath(state)} yet`);
  const store = Store.forReading(state);
  const part = join(folder, `${STATE_FILE}.part`);
  try {
    makeFolder(folder, 0o700);
    if (readdirSync(folder).length > 0) throw new Error("it is not empty, and a backup overwrites nothing");
    try {
      // One read transaction, which the monitor's writes do not disturb.
      store.database.prepare("VACUUM INTO ?").run(part);
      chmodSync(part, 0o600);
      for (const name of SMALL_FILES)
        if (existsSync(join(state, name))) cpSync(join(state, name), join(folder, name), { recursive: true });
      renameSync(part, join(folder, STATE_FILE));
    } finally {
      rmSync(part, { force: true });
    }
  } catch (error) {
    throw new Failure(`cannot back up to ${shortPath(folder)}: ${causeOf(error)}`);
  } finally {
    store.close();
  }
  printLines([
    `copied the state to ${shortPath(folder)}/; to restore it, stop the monitor and put that folder in place of ${shortPath(state)}/`,
  ]);
}
