import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import type iconv from "iconv-lite";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";

const converter = (): typeof iconv => createRequire(import.meta.url)("iconv-lite");

export const isEncoding = (name: string): boolean => converter().encodingExists(name);

/** Text in a code page is hardly ever valid UTF-8 by chance, so one stray byte must not spoil every other accent. */
function isMostlyUtf8(bytes: Buffer): boolean {
  let balance = 0;
  for (const [character] of bytes.toString().matchAll(/\P{ASCII}/gu)) balance += character === "\ufffd" ? -1 : 1;
  return balance >= 0;
}

/** The encoding that a file's bytes show: by byte-order mark, by the zeros of UTF-16, or by not being UTF-8. */
export function detectEncoding(bytes: Buffer): Encoding {
  const start = bytes.toString("hex", 0, 4);
  if (start === "fffe0000") return "utf-32le";
  if (start === "0000feff") return "utf-32be";
  if (start.startsWith("efbbbf")) return "utf-8";
  if (start.startsWith("fffe") || /^(?!00)..00(?!00)..00/.test(start)) return "utf-16le";
  if (start.startsWith("feff") || /^00(?!00)..00(?!00)/.test(start)) return "utf-16be";
  return isUtf8(bytes) || isMostlyUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** A text file as people save it, with no byte-order mark and with LF ending each line. */
export function decodeText(bytes: Buffer, encoding: string = detectEncoding(bytes)): string {
  // Node 20's own decoder reads Windows-1252 as Latin-1, which loses quotes, dashes and the euro.
  const text = encoding === "utf-8" ? bytes.toString() : converter().decode(bytes, encoding);
  return (text.includes("\r") ? text.replace(/\r{0,2}\n|\r/g, "\n") : text).replace(/^\ufeff+/, "");
}
