// YAML lists.
import { type Document, isNode, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { printable, quote } from "../../values/text.ts";
import { countLines, InputError, type Reader } from "../reader.ts";
import { type Entry, listPath, readRecords } from "./records.ts";

/** The parser cannot pause, and takes about a second for this much. */
const MAX_PART = 1 << 20;
const PART = 1 << 15;

/** A list at the left margin can be cut before any item, unless items refer to each other. */
function* partsOf(text: string): Iterable<string> {
  const canBeCut = /^- /m.test(text.slice(0, PART)) && !/^[^-#\s]|^\.\.\.|(^|[\s[{,])&\w/m.test(text);
  let at = 0;
  for (let end = canBeCut ? text.indexOf("\n- ", PART) : -1; end >= 0; end = text.indexOf("\n- ", at + PART)) {
    yield text.slice(at, end + 1);
    at = end + 1;
  }
  yield text.slice(at);
}

/** Aliases are resolved only here, and can fail. */
function expand(document: Document, lineAt: (offset?: number) => number): ReturnType<Document["toJS"]> {
  try {
    return document.toJS();
  } catch (error) {
    const anchors = new Set<string | undefined>();
    visit(document, {
      Value: (_, node) => void anchors.add(node.anchor),
      Alias(_, { source, range }) {
        if (anchors.has(source)) return;
        throw new InputError(`text that starts with * needs quotes: ${quote(`*${source}`)}`, lineAt(range?.[0]));
      },
    });
    throw new InputError(`its aliases cannot be expanded (${printable((error as Error).message)})`);
  }
}

function* entries(text: string): Iterable<Entry> {
  let before = 0;
  for (const part of partsOf(text)) {
    if (part.length > MAX_PART) {
      throw new InputError("it is larger than 1 MB, the limit for YAML other than a plain list without anchors");
    }
    const lineCounter = new LineCounter();
    const lineAt = (offset = 0): number => before + lineCounter.linePos(offset).line;
    // Without a schema 001122334455 keeps its zeros, and "no" is text wherever text is wanted.
    const schema = { schema: "failsafe", customTags: ["null" as const], merge: true };
    const document = parseDocument(part, { ...schema, lineCounter, prettyErrors: false, logLevel: "error" });
    const [error] = document.errors;
    if (error) {
      const hint = /^ *\t/m.test(part) ? "; indent with spaces, not tabs" : "";
      throw new InputError(`it is not YAML (${printable(error.message)})${hint}`, lineAt(error.pos[0]));
    }
    const value = expand(document, lineAt);
    const path = listPath(value);
    const list = path && document.getIn(path, true);
    if (!path || !isSeq(list)) throw new InputError("it holds no list; expected lines that start with a dash, or []");
    const records: unknown[] = path[0] === undefined ? value : value[path[0]];
    for (const [i, item] of list.items.entries()) {
      if (records[i] !== null) yield { line: lineAt(isNode(item) ? item.range?.[0] : 0), record: records[i] };
    }
    before += countLines(part);
  }
}

export const yamlReader: Reader = {
  recognises: (name, start) => /\.ya?ml$/i.test(name) || start.startsWith("---\n"),
  read: ({ text, columns }) => readRecords(entries(text), columns),
};
