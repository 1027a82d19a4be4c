// JSON lists and JSON lines.
import { unspellBytes } from "../../text/bytes.ts";
import { printable, shorten } from "../../values/text.ts";
import { countLines, InputError, LIMITS, linesOf, type Reader } from "../reader.ts";
import { type Entry, isRecord, listPath, readRecords, TYPED } from "./records.ts";

/** It may lack its end, so that a cut-off file cannot make the pattern backtrack. */
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const STRING_OR_BIG = new RegExp(String.raw`${STRING}|(?<![\d.eE+-])(-?\d{16,20})(?![\d.eE])`, "g");
const STRUCTURE = String.raw`${STRING}|[,[\]{}]`;

/** Whole numbers that a double would round stay text. */
export function parseJson(text: string): unknown {
  return JSON.parse(/\d{16}/.test(text) ? text.replace(STRING_OR_BIG, (all, big) => (big ? `"${big}"` : all)) : text);
}

const notJson = (error: unknown): string => `it is not JSON (${printable(shorten((error as Error).message, 120))})`;

/** Parses a part of a file, which starts on this line. */
function parsePart(text: string, line: number): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    const position = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? 0);
    throw new InputError(notJson(error), line + countLines(text.slice(0, position)));
  }
}

/** Where the items begin of the list that the text is, or of the first list in the object that it is. */
function listStart(text: string): number | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.slice(0, LIMITS.lineLength).matchAll(new RegExp(STRUCTURE, "g"))) {
    if (token === "[" && depth <= 1) return index + 1;
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
  }
  return undefined;
}

/** Each item is parsed alone: it then has a line, and a long list does not hold up discovery. */
function* listItems(text: string, start: number): Iterable<Entry> {
  const tokens = new RegExp(STRUCTURE, "g");
  let [from, depth, line] = [start, 0, countLines(text.slice(0, start)) + 1];
  tokens.lastIndex = start;
  for (let found = tokens.exec(text); found; found = tokens.exec(text)) {
    const { 0: token, index } = found;
    if (index - from > LIMITS.lineLength)
      throw new InputError("the item is longer than 1 MB, which is the limit", line);
    if (token === "[" || token === "{") depth++;
    else if (depth > 0 && (token === "]" || token === "}")) depth--;
    else if (depth === 0 && token[0] !== '"') {
      const part = text.slice(from, index);
      const item = part.trimStart();
      line += countLines(part.slice(0, part.length - item.length));
      if (item) yield { line, record: parsePart(item, line) };
      line += countLines(item);
      from = index + 1;
      if (token === ",") continue;
      const around = text.slice(0, start) + text.slice(index);
      if (!listPath(parsePart(around, line))) throw new InputError("it holds several lists; expected one");
      return;
    }
  }
  throw new InputError("it is not JSON (its list is never closed)", line);
}

export const jsonReader: Reader = {
  recognises: (name, start) => /\.json$/i.test(name) || /^\s*(\[\s*[{"\]]|\{\s*")/.test(start),
  read({ text, columns }) {
    const start = listStart(text);
    if (text.length <= LIMITS.lineLength && !/^\s*\[/.test(text)) {
      const value = parsePart(text, 1);
      const [key] = listPath(value) ?? [];
      // One object that has a wanted column is one row, whatever lists it holds.
      const isRow = isRecord(value) && columns.some(({ name }) => Object.hasOwn(value, name) && name !== key);
      if (isRow || key === undefined) return readRecords([{ line: 1, record: value }], columns);
    }
    if (start === undefined) throw new InputError("it holds no list");
    return readRecords(listItems(text, start), columns);
  },
};

function* jsonLines(text: string): Iterable<Entry> {
  for (const [content, line] of linesOf(text)) {
    if (/^\s*(#|\/\/|$)/.test(content)) continue;
    try {
      yield { line, record: parseJson(content) };
    } catch (error) {
      yield { line, problem: notJson(error) };
    }
  }
}

export const jsonLinesReader: Reader = {
  recognises(name, start) {
    if (/\.(jsonl|ndjson)$/i.test(name)) return !/^\s*\[/.test(start);
    const [first = "", second] = start.trim().split(/\n+/, 2);
    return /^\{.*\}\s*$/s.test(first) && (second !== undefined || /\.log$/.test(name));
  },
  streams: true,
  read: ({ path, text, columns }) =>
    readRecords(jsonLines(text), columns, /\.log(\.gz)?$/.test(path) ? { ...TYPED, unescape: unspellBytes } : TYPED),
};
