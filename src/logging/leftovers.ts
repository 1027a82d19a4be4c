// What a stop or a crash leaves in current/.
import {
  closeSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import { openSqlite } from "../sqlite.ts";
import { parseTime } from "../values/time.ts";

/** Cuts off a last line that has no line feed, and gives the file's start. */
function mendText(file: string): string {
  const descriptor = openSync(file, "r+");
  try {
    const chunk = Buffer.alloc(65536);
    const { size } = fstatSync(descriptor);
    let end = size;
    while (end > 0) {
      const start = Math.max(0, end - chunk.length);
      const at = chunk.subarray(0, readSync(descriptor, chunk, 0, end - start, start)).lastIndexOf(10);
      end = start + at + 1;
      if (at >= 0) break;
    }
    if (end < size) ftruncateSync(descriptor, end);
    return chunk.toString("latin1", 0, readSync(descriptor, chunk, 0, 1024, 0));
  } finally {
    closeSync(descriptor);
  }
}

function mendGzip(file: string): string {
  const packed = readFileSync(file);
  try {
    return gunzipSync(packed).toString("latin1", 0, 1024);
  } catch {
    const text = gunzipSync(packed, { finishFlush: constants.Z_SYNC_FLUSH });
    writeFileSync(`${file}.part`, gzipSync(text.subarray(0, text.lastIndexOf(10) + 1)));
    renameSync(`${file}.part`, file);
    return text.toString("latin1", 0, 1024);
  }
}

function mend(file: string, extension: string): string {
  if (extension === ".log") return mendText(file);
  if (extension === ".log.gz") return mendGzip(file);
  if (extension === ".sqlite") {
    // Reading rolls back a half-written transaction, whose journal would not follow the file.
    const database = openSqlite(file);
    database.pragma("schema_version");
    database.close();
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
