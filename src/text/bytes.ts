import { isUtf8 } from "node:buffer";

// Zeek's strings are bytes, and names from the network need not be UTF-8. A byte that is not part of
// valid UTF-8 is held in a string as U+DC80 to U+DCFF, so that it is written out again as it came.

export function bytesToString(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const byte = bytes[at] as number;
    const sequence = bytes.subarray(at, at + (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 1));
    const valid = isUtf8(sequence);
    text += valid ? sequence.toString() : String.fromCharCode(0xdc00 + byte);
    at += valid ? sequence.length : 1;
  }
  return text;
}

export function stringToBytes(text: string): Buffer {
  const parts = text.split(/([\udc80-\udcff])/u);
  return Buffer.concat(parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) & 0xff) : Buffer.from(part))));
}

/** For JSON, which has no bytes: each stray one becomes `\xNN`, and so does a backslash that would pass for that. */
export function spellBytes(text: string): string {
  return text.replace(
    /[\udc80-\udcff]|\\(?=x[89a-f][\da-f]|x5c)/gu,
    (found) => `\\x${(found.charCodeAt(0) & 0xff).toString(16)}`,
  );
}

/** Undoes `spellBytes`. */
export function unspellBytes(text: string): string {
  return text.replace(/\\x([89a-f][\da-f]|5c)/g, (_, hex) =>
    hex === "5c" ? "\\" : String.fromCharCode(0xdc00 + Number.parseInt(hex, 16)),
  );
}
