// Small files that only their owner may read, and that are never seen half-written.
import { existsSync, lchownSync, linkSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, errorCode, Failure } from "./errors.ts";
import { makeFolder, ownerHint, shortPath } from "./paths.ts";

/** What `sudo` makes in another user's home must stay usable by that user's monitor. */
function giveToOwner(path: string): void {
  const { uid, gid } = statSync(dirname(path));
  if (process.geteuid?.() !== 0 || uid === 0) return;
  try {
    lchownSync(path, uid, gid);
  } catch {
    // In a user namespace, root cannot give files to those outside it.
  }
}

function makePrivateFolder(path: string): void {
  if (existsSync(path)) return;
  makePrivateFolder(dirname(path));
  makeFolder(path, 0o700);
  giveToOwner(path);
}

function put(file: string, text: string, place: (part: string, file: string) => void): void {
  const part = `${file}.${process.pid}.part`;
  try {
    makePrivateFolder(dirname(file));
    writeFileSync(part, text, { mode: 0o600, flush: true });
    giveToOwner(part);
    place(part, file);
  } catch (error) {
    if (errorCode(error) !== "EEXIST")
      throw new Failure(`cannot write ${shortPath(file)}: ${causeOf(error)}${ownerHint(dirname(file))}`);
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
    throw new Failure(`cannot read ${shortPath(file)}: ${causeOf(error)}${ownerHint(file)}`);
  }
}
