// YAML as people write it, with its errors in their words.
import { type Document, type LineCounter, parseDocument, visit } from "yaml";
import { printable, quote } from "../values/text.ts";

const REWORDED: Record<string, string> = {
  MULTIPLE_DOCS: "a second document starts here; remove the line ---",
  DUPLICATE_KEY: "this name is given twice; merge the two",
  TAB_AS_INDENT: "indent with spaces, not tabs",
  TAG_RESOLVE_FAILED: "tags such as !secret are not supported; put quotes round text that starts with !",
};

/** Text copied from a web page has no-break spaces where YAML needs plain ones. */
const plainSpaces = (text: string): string =>
  text.replace(/^[ \u00a0-]+|[:,]\u00a0+|\u00a0+(?=#|$)/gm, (found) => found.replaceAll("\u00a0", " "));

/** The document, and the first thing in it that cannot be read. */
export function parseYaml(
  text: string,
  lineCounter?: LineCounter,
): { document: Document; error?: { offset: number; message: string } } {
  const options = { lineCounter, prettyErrors: false, merge: true, logLevel: "error" } as const;
  const document = parseDocument(plainSpaces(text), options);
  const first = document.errors[0] ?? document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  let error = first && { offset: first.pos[0], message: REWORDED[first.code] ?? printable(first.message) };
  visit(document, {
    Scalar(_, node) {
      // A MAC in bare hex can look like a number, which would lose its leading zeros.
      if (typeof node.value === "number" && /^[\de]{12}$/i.test(node.source ?? "")) node.value = node.source;
    },
    Alias(_, node) {
      if (error || node.resolve(document)) return;
      const message = `text that starts with * needs quotes: ${quote(`*${node.source}`)}`;
      error = { offset: node.range?.[0] ?? 0, message };
    },
  });
  return { document, error };
}
