// What a stop or a crash leaves in current/.
import { closeSync, fstatSync, ftruncateSync, openSync, readSync, statSync, writeSync } from "node:fs";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import { openSqlite } from "../sqlite.ts";
import { parseTime } from "../values/time.ts";

/** How each gzip member that we write begins: deflate, with no flags and no time. */
const MEMBER_START = Buffer.from("1f8b080000000000", "hex");
const STEP = 65536;

function readAt(descriptor: number, start: number, end: number): Buffer {
  const bytes = Buffer.alloc(end - start);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
}

/** Where the file has these bytes last, or -1. */
function findLast(descriptor: number, size: number, mark: Buffer): number {
  for (let end = size; end > 0; end -= STEP) {
    const start = Math.max(0, end - STEP - mark.length);
    const at = readAt(descriptor, start, end).lastIndexOf(mark);
    if (at >= 0) return start + at;
  }
  return -1;
}

/** Cuts off a last line that has no line feed, and gives the file's start. */
function mendText(descriptor: number, size: number): Buffer {
  const end = findLast(descriptor, size, Buffer.from("\n")) + 1;
  if (end < size) ftruncateSync(descriptor, end);
  return readAt(descriptor, 0, 1024);
}

const unpackPart = (bytes: Buffer): Buffer => gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });

/** Only the last member can be torn, so the others are not read. */
function mendGzip(descriptor: number, size: number): Buffer {
  const start = findLast(descriptor, size, MEMBER_START);
  const last = readAt(descriptor, start < 0 ? size : start, size);
  try {
    if (start >= 0) gunzipSync(last);
  } catch {
    const text = unpackPart(last);
    const whole = gzipSync(text.subarray(0, text.lastIndexOf(10) + 1));
    ftruncateSync(descriptor, start + writeSync(descriptor, whole, 0, whole.length, start));
  }
  return unpackPart(readAt(descriptor, 0, 4096));
}

function mend(file: string, extension: string): string {
  if (extension === ".log" || extension === ".log.gz") {
    const descriptor = openSync(file, "r+");
    try {
      const start = (extension === ".log" ? mendText : mendGzip)(descriptor, fstatSync(descriptor).size);
      return start.toString("latin1", 0, 1024);
    } finally {
      closeSync(descriptor);
    }
  }
  if (extension === ".sqlite") {
    // Reading rolls back a half-written transaction, whose journal would not follow the file.
    const database = openSqlite(file);
    try {
      database.pragma("schema_version");
    } finally {
      database.close();
    }
  }
  return "";
}

/** Drops a torn last row, and tells when the log was opened and last written. */
export function mendLeftover(file: string, extension: string): { opened: number; closed: number } {
  const { mtimeMs, birthtimeMs } = statSync(file);
  let start = "";
  try {
    start = mend(file, extension);
  } catch {
    // What cannot be mended is archived as it is.
  }
  const stamp = /^\W+open\W+(\d{4}-\d\d-\d\d)-(\d\d)-(\d\d)-(\d\d)$/m.exec(start);
  const opened =
    (stamp && parseTime(`${stamp[1]} ${stamp.slice(2).join(":")}`)) ?? Math.min(birthtimeMs || mtimeMs, mtimeMs) / 1000;
  return { opened, closed: Math.max(opened, mtimeMs / 1000) };
}
