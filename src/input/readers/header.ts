// Finds the header of a delimited file, below whatever title or comments people put above it.
import type { ReaderOptions } from "../../protocol/inputs.ts";
import type { Column } from "../../protocol/types.ts";
import { matchColumns, missingColumns, missingError } from "../columns.ts";
import { InputError, linesOf } from "../reader.ts";

/** The separator of a file in which spaces were typed for tabs. */
export const SPACES = " ";
const SEPARATORS = ["\t", ",", ";", "|", SPACES];
const MAX_LINES_ABOVE = 1000;
const MAX_COLUMNS = 10_000;

export interface Header {
  names: string[];
  separator: string;
  /** It is a `#fields` line, so Zeek's escapes apply. */
  zeek: boolean;
  line: number;
  /** Where the text after it starts. */
  end: number;
}

export function splitSpaces(line: string, count: number): string[] {
  const trimmed = line.trim();
  const wide = trimmed.split(/ *\t *| {2,}/);
  return wide.length === count ? wide : trimmed.split(/[ \t]+/);
}

function splitNames(line: string, separator: string): string[][] {
  const trimmed = line.trim();
  const ways =
    separator === SPACES
      ? [trimmed.split(/[ \t]+/, MAX_COLUMNS), trimmed.split(/\t| {2,}/, MAX_COLUMNS).filter(Boolean)]
      : [line.split(new RegExp(`("[^"]*")|${separator.replace(/\W/g, "\\$&")}`), 2 * MAX_COLUMNS)].map(joinQuoted);
  return ways.map((names) =>
    names.map((name) =>
      name
        .trim()
        .replace(/^"(.*)"$/, "$1")
        .trim(),
    ),
  );
}

/** Takes what `split` gives for a pattern whose one group is quoted text. */
function joinQuoted(parts: (string | undefined)[]): string[] {
  const names = [""];
  for (const part of parts) {
    if (part === undefined) names.push("");
    else names[names.length - 1] += part;
  }
  return names;
}

/** The first line that has every required column. If none has, the error is about the one that comes nearest. */
export function findHeader(text: string, columns: readonly Column[], options: ReaderOptions): Header {
  let separators = options.separator ? [options.separator] : SEPARATORS;
  let best: (Header & { score: number }) | undefined;
  let commented: Header | undefined;
  let end = 0;
  for (const [content, line] of linesOf(text)) {
    if (line > MAX_LINES_ABOVE) break;
    end += content.length + 1;
    const declared = /^"?sep=(.)"?[\s,;]*$/i.exec(content)?.[1];
    if (declared && !options.separator) separators = [declared];
    if (declared || /^[\s,;]*$/.test(content)) continue;
    const zeek = /^\s*"?#fields\b/i.test(content);
    const isComment = !zeek && /^\s*#/.test(content) && !/^#[\t,;]/.test(content);
    let found: (Header & { score: number }) | undefined;
    for (const separator of separators) {
      for (const all of splitNames(isComment ? content.replace(/^\s*#+/, "") : content, separator)) {
        const names = zeek ? all.slice(1) : all;
        const places = matchColumns(names, columns);
        const matched = places.filter((place) => place >= 0).length;
        // The words of a title can include the columns' names; a header has few others.
        if (separator === SPACES && !zeek && (matched * 2 <= names.length || /[,;]/.test(content))) continue;
        const header = { names, separator, zeek, line, end, score: matched * 2 + Math.min(1, names.length - 1) };
        if (missingColumns(places, columns).length === 0) found = found && found.score >= header.score ? found : header;
        else if (!isComment && (!best || header.score > best.score || (zeek && !best.zeek))) best = header;
      }
    }
    if (found && !isComment) return found;
    commented ??= found;
    if (zeek || (commented && !isComment)) break;
  }
  if (commented) return commented;
  if (!best) throw new InputError("it has no header line that names its columns");
  throw missingError(missingColumns(matchColumns(best.names, columns), columns), best.names, best.line);
}
