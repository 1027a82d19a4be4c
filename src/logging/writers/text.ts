import { closeSync, existsSync, fstatSync, ftruncateSync, openSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { WriterOptions } from "../../protocol/logs.ts";
import type { Cell } from "../../protocol/types.ts";
import type { Format } from "../formats/format.ts";
import type { LogWriter } from "./writer.ts";

function formatRows(format: Format, rows: readonly (readonly Cell[])[]): string {
  let text = "";
  for (const row of rows) text += format.row(row);
  return text;
}

function stdoutWriter(format: Format): LogWriter {
  let started = false;
  return {
    append(_file, rows, opened) {
      process.stdout.write((started ? "" : format.header(opened)) + formatRows(format, rows));
      started = true;
      return 0;
    },
    finish(_file, closed) {
      process.stdout.write(format.footer(closed));
      started = false;
    },
  };
}

/** Appends to the file, and takes back what a full disk let through. */
function appendWhole(file: string, level: number, text: (isNew: boolean) => string): number {
  const descriptor = openSync(file, "a");
  try {
    const { size } = fstatSync(descriptor);
    // Each append is a gzip member of its own, so the file is valid between any two.
    const bytes = level > 0 ? gzipSync(text(size === 0), { level }) : Buffer.from(text(size === 0));
    try {
      writeFileSync(descriptor, bytes);
    } catch (error) {
      ftruncateSync(descriptor, size);
      throw error;
    }
    return size + bytes.length;
  } finally {
    closeSync(descriptor);
  }
}

export function textWriter(format: Format, { gzip_level: level, output_to_stdout }: WriterOptions): LogWriter {
  if (output_to_stdout) return stdoutWriter(format);
  return {
    extension: level > 0 ? ".log.gz" : ".log",
    append: (file, rows, opened) =>
      appendWhole(file, level, (isNew) => (isNew ? format.header(opened) : "") + formatRows(format, rows)),
    finish(file, closed) {
      const footer = format.footer(closed);
      if (footer && existsSync(file)) appendWhole(file, level, (isEmptied) => (isEmptied ? "" : footer));
    },
  };
}
