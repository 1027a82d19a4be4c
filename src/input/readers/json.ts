// JSON lists, JSON lines and YAML lists.
import { unspellBytes } from "../../text/bytes.ts";
import { printable, shorten } from "../../values/text.ts";
import { InputError, linesOf, type Reader } from "../reader.ts";
import { type Entry, isRecord, readRecords, TYPED } from "./records.ts";

/** The YAML parser needs some fifty times a file's size in memory. */
const MAX_YAML = 8 << 20;

/** Whole numbers that a double would round stay text. */
function parseJson(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(
    text.replace(/"(?:[^"\\]+|\\.)*"|(?<![\d.eE+-])(-?\d{16,20})(?![\d.eE])/g, (all, big) => (big ? `"${big}"` : all)),
  );
}

/** A list, or the one list that an object such as `{ "hosts": [...] }` holds. */
function listPath(value: unknown): string[] | undefined {
  if (Array.isArray(value)) return [];
  const lists = isRecord(value) ? Object.keys(value).filter((key) => Array.isArray(value[key])) : [];
  return lists.length === 1 ? lists : undefined;
}

/** The line on which each item of the list at this depth starts. */
function itemLines(text: string, depth: number): number[] {
  const lines: number[] = [];
  const open: string[] = [];
  let [line, expecting] = [1, false];
  for (const [token] of text.matchAll(/"(?:[^"\\]+|\\.)*"|[\n,[\]{}]|[^\s",[\]{}]+/g)) {
    if (token === "\n") {
      line++;
      continue;
    }
    if (expecting && token !== "]") lines.push(line);
    if (token === "[" || token === "{") open.push(token);
    else if (token === "]" || token === "}") open.pop();
    expecting = (token === "[" || token === ",") && open.length === depth && open.at(-1) === "[";
  }
  return lines;
}

function* jsonLines(text: string): Iterable<Entry> {
  for (const [content, line] of linesOf(text)) {
    if (/^\s*(#|\/\/|$)/.test(content)) continue;
    try {
      yield { line, record: parseJson(content) };
    } catch (error) {
      yield { line, problem: `it is not JSON (${printable(shorten((error as Error).message, 120))})` };
    }
  }
}

export const jsonLinesReader: Reader = {
  recognises(name, start) {
    if (/\.(jsonl|ndjson)$/i.test(name)) return true;
    const [first = "", second] = start.trim().split(/\n+/, 2);
    return /^\{.*\}\s*$/.test(first) && (second !== undefined || !/\.json$/i.test(name));
  },
  streams: true,
  read: ({ path, text, columns }) =>
    readRecords(jsonLines(text), columns, /\.log(\.gz)?$/.test(path) ? { ...TYPED, unescape: unspellBytes } : TYPED),
};

export const yamlReader: Reader = {
  recognises: (name, start) => /\.ya?ml$/i.test(name) || start.startsWith("---\n"),
  async read({ text, columns }) {
    if (text.length > MAX_YAML) throw new InputError("it is larger than 8 MB, the limit for YAML; use CSV or JSON");
    const { isNode, isSeq, LineCounter, parseDocument } = await import("yaml");
    const lineCounter = new LineCounter();
    // Without a schema 001122334455 keeps its zeros, and "no" is text wherever text is wanted.
    const options = {
      lineCounter,
      schema: "failsafe",
      customTags: ["null" as const],
      merge: true,
      prettyErrors: false,
    };
    const document = parseDocument(text, { ...options, logLevel: "error" });
    const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
    const [error] = document.errors;
    if (error) throw new InputError(printable(error.message), lineAt(error.pos[0]));
    const value = document.toJS();
    const path = listPath(value);
    const list = path && document.getIn(path, true);
    if (!path || !isSeq(list)) throw new InputError("it holds no list; expected lines that start with a dash, or []");
    const records: unknown[] = path[0] === undefined ? value : value[path[0]];
    const entries = list.items.map((item, i) => ({
      line: lineAt(isNode(item) ? item.range?.[0] : 0),
      record: records[i],
    }));
    return readRecords(
      entries.filter(({ record }) => record !== null),
      columns,
    );
  },
};

export const jsonReader: Reader = {
  recognises: (name, start) => /\.json$/i.test(name) || /^\s*(\[\s*[{"\]]|\{\s*")/.test(start),
  read({ text, columns }) {
    let value: unknown;
    try {
      value = parseJson(text);
    } catch (error) {
      const { message } = error as Error;
      const before = text.slice(0, Number(/position (\d+)/.exec(message)?.[1] ?? Number.NaN));
      const line = before ? before.split("\n").length : undefined;
      throw new InputError(`it is not JSON (${printable(shorten(message, 120))})`, line);
    }
    const path = listPath(value);
    const [key] = path ?? [];
    const list = (key === undefined ? value : (value as Record<string, unknown>)[key]) as unknown[];
    // One object that has a wanted column is one row, whatever lists it holds.
    if (!path || (isRecord(value) && columns.some(({ name }) => Object.hasOwn(value, name) && name !== key))) {
      return readRecords([{ line: 1, record: value }], columns);
    }
    const lines = itemLines(text, path.length + 1);
    return readRecords(
      list.map((record, i) => ({ line: lines[i] ?? 1, record })),
      columns,
    );
  },
};
