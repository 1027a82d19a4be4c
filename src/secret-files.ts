// Small files that only their owner may read, and that are never seen half-written.
import { existsSync, linkSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, errorCode, Failure } from "./errors.ts";
import { makeFolder, shortPath } from "./paths.ts";

function put(file: string, text: string, place: (part: string, file: string) => void): void {
  const part = `${file}.${process.pid}.part`;
  try {
    makeFolder(dirname(file), 0o700);
    writeFileSync(part, text, { mode: 0o600, flush: true });
    place(part, file);
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw new Failure(`cannot write ${shortPath(file)}: ${causeOf(error)}`);
  } finally {
    if (existsSync(part)) rmSync(part);
  }
}

export function writeSecret(file: string, text: string): void {
  put(file, text, renameSync);
}

/** Of two processes that create it at once, both get the first one's. */
export function readOrCreate(file: string, make: () => string): string {
  if (!existsSync(file)) put(file, make(), linkSync);
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    throw new Failure(`cannot read ${shortPath(file)}: ${causeOf(error)}`);
  }
}
