import { copyFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { errorCode } from "../errors.ts";

/** Renames a file, or else copies it: current/ may be a file system of its own, such as a tmpfs that spares an SD card. */
export function move(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
    const copy = join(dirname(to), "incoming");
    try {
      copyFileSync(from, copy);
      renameSync(copy, to);
    } finally {
      rmSync(copy, { force: true });
    }
    try {
      rmSync(from);
    } catch (error) {
      rmSync(to);
      throw error;
    }
  }
}
