// From a source's bytes to its text.
import { isUtf8 } from "node:buffer";
import type { ReaderOptions } from "../protocol/inputs.ts";
import { decodeText, detectEncoding, isEncoding } from "../text/decode.ts";
import { quote } from "../values/text.ts";
import { countLines, InputError } from "./reader.ts";

/** Hears of something that may have been misread. */
export type Doubt = (message: string, line: number) => void;

/** In bytes read as Latin-1: a UTF-8 sequence, or else a byte outside ASCII as the group. */
const HIGH = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])/g;

/** UTF-8 to which an editor that writes Windows-1252 has added. */
function decodeMixed(bytes: Buffer): string {
  const upper = decodeText(Buffer.from(Array.from({ length: 128 }, (_, i) => 128 + i)), "windows-1252");
  const mend = (all: string, stray?: string): string =>
    stray ? Buffer.from(upper.charAt(stray.charCodeAt(0) - 128)).toString("latin1") : all;
  return decodeText(Buffer.from(bytes.toString("latin1").replace(HIGH, mend), "latin1"), "utf-8");
}

/** Western languages have accents here and there; other scripts have whole words outside ASCII. */
function checkWestern(bytes: Buffer, doubt: Doubt): void {
  const latin = bytes.toString("latin1");
  const foreign = latin.search(/[\x80-\x9f\xa1-\xff]{4}|(?:[\x81-\x9f].){3}/);
  if (foreign < 0) return;
  const line = countLines(latin.slice(0, foreign)) + 1;
  doubt("it is not UTF-8 and was read as Windows-1252, which seems wrong here: set the option encoding", line);
}

export function decodeSource(bytes: Buffer, { encoding }: ReaderOptions, doubt?: Doubt): string {
  if (encoding !== undefined && !isEncoding(encoding)) throw new InputError(`unknown encoding ${quote(encoding)}`);
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString("hex", 0, 4))) {
    throw new InputError("it is a spreadsheet's own file or an archive; save it as CSV");
  }
  if (encoding) return decodeText(bytes, encoding);
  const found = detectEncoding(bytes);
  if (found === "windows-1252" && doubt) checkWestern(bytes, doubt);
  return found === "utf-8" && !isUtf8(bytes) ? decodeMixed(bytes) : decodeText(bytes, found);
}
