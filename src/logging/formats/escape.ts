// Zeek's escaping of strings in ASCII logs. It works on bytes, held here one to a character.
import { isUtf8 } from "node:buffer";
import type { WriterOptions } from "../../protocol/logs.ts";
import { stringToBytes } from "../../text/bytes.ts";

const UNPRINTABLE = /[\p{Cc}\ue000-\uf8ff\ufff0-\uffff]/u;

const toBytes = (text: string): string => stringToBytes(text).toString("latin1");
const hex = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
const hexAll = (bytes: string): string => bytes.replace(/./gs, hex);

/** For the values of the first five header lines. */
export function escapeHeader(text: string): string {
  return toBytes(text).replace(/[^!-~]/g, hex);
}

/** The text with its first character escaped, so that it cannot be taken for a marker or a header. */
export function escapeFirst(text: string): string {
  return text.replace(/^./su, (first) => hexAll(toBytes(first)));
}

/** What escapes a column's string or, with `inContainer`, an element. */
export function createEscaper(options: WriterOptions, inContainer: boolean): (text: string) => string {
  const { empty_field: empty, unset_field: unset } = options;
  const separators = [options.separator, ...(inContainer ? [options.set_separator] : [])].map(toBytes);
  const cut = new RegExp(`(\\\\|${separators.map(hexAll).join("|")})`);
  const needsWork = new RegExp(`[^ -~]|[\\\\${separators.map((separator) => hex(separator)).join("")}]`);

  const piece = (bytes: string): string => {
    const buffer = Buffer.from(bytes, "latin1");
    const text = options.enable_utf_8 && isUtf8(buffer) ? buffer.toString() : undefined;
    return text !== undefined && !UNPRINTABLE.test(text) ? text : bytes.replace(/[^ -~]/g, hex);
  };
  // With the separator `||`, a last `|` would be read as the start of the one after it.
  const guardEnd = (bytes: string): string => {
    const joins = separators.some((separator) => (bytes + separator).indexOf(separator) < bytes.length);
    return joins ? piece(bytes.slice(0, -1)) + hex(bytes.slice(-1)) : piece(bytes);
  };
  const escapeBytes = (bytes: string): string =>
    bytes
      .split(cut)
      .map((part, i, { length }) => {
        if (i % 2 === 1) return part === "\\" ? "\\\\" : hexAll(part);
        return i === length - 1 ? guardEnd(part) : piece(part);
      })
      .join("");

  return (text) => {
    if (text === "") return empty;
    if (text !== empty && text !== unset) return needsWork.test(text) ? escapeBytes(toBytes(text)) : text;
    const bytes = toBytes(text);
    return hex(bytes) + escapeBytes(bytes.slice(1));
  };
}
