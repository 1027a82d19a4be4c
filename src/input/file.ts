// Gets a source's text, within the limits.
import { constants, type Stats } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { errorCode } from "../errors.ts";
import type { ReaderOptions } from "../protocol/inputs.ts";
import { formatSize } from "../values/size.ts";
import { type Doubt, decodeSource } from "./encoding.ts";
import { InputError, LIMITS } from "./reader.ts";

const TOO_LARGE = `it is larger than ${formatSize(LIMITS.bytes)}, which is the limit`;

export interface Version {
  /** Differs whenever the file may have changed. */
  mark: string;
  inode?: number;
  size: number;
}

export async function versionOf(path: string): Promise<Version> {
  // SQLite writes to a file beside its own.
  const files = [path, `${path}-wal`];
  const [main, wal] = await Promise.all(files.map((file) => stat(file).catch(() => undefined)));
  const marks = [main?.ino, main?.size, main?.mtimeMs, main?.ctimeMs, wal?.size ? `${wal.size} ${wal.mtimeMs}` : ""];
  return { mark: marks.join(), inode: main?.ino, size: main?.size ?? 0 };
}

/** Refuses folders, and pipes and devices, whose reading might never end. */
export async function withFile<Result>(
  path: string,
  use: (file: FileHandle, stats: Stats) => Promise<Result>,
): Promise<Result> {
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new InputError(`it is ${stats.isDirectory() ? "a folder" : "not a regular file"}`);
    return await use(file, stats);
  } finally {
    await file.close();
  }
}

export async function readPart(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** The whole text, unpacked if it is gzip. Of a database, only its start. */
export function readSource(path: string, options: ReaderOptions, doubt?: Doubt): Promise<string> {
  return withFile(path, async (file, { size }) => {
    const start = (await readPart(file, 0, 16)).toString("latin1");
    if (start === "SQLite format 3\0") return start;
    if (size > LIMITS.bytes) throw new InputError(TOO_LARGE);
    const bytes = await file.readFile();
    if (!start.startsWith("\x1f\x8b")) return decodeSource(bytes, options, doubt);
    const unpacked = await promisify(gunzip)(bytes, { maxOutputLength: LIMITS.bytes }).catch((error: Error) => {
      const tooLarge = errorCode(error) === "ERR_BUFFER_TOO_LARGE";
      throw new InputError(tooLarge ? `unpacked, ${TOO_LARGE}` : `it cannot be unpacked: ${error.message}`);
    });
    return decodeSource(unpacked, options, doubt);
  });
}
