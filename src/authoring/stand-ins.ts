// Loading ends at its first problem. So that `check` can find the next, what failed is replaced by a stand-in.
import type { LoadProblem } from "../scripting/wire.ts";

/** A value that can be called, read and printed in any way. */
const ANYTHING =
  "((it) => (it = new Proxy(function () {}, { apply: () => it, construct: () => it, get: (_, key) => " +
  'key === Symbol.toPrimitive ? () => "" : key === Symbol.iterator ? function* () {} : key === "then" ? undefined : it })))()';

const IMPORT = /(?<=(?:^|;)[ \t]*)(import|export)\s*(?:([\w$*{},\s]+?)\s*from\s*)?(["'][^"'\n]+["'])/gm;
const DECLARED = /\bexport\s+(?:async\s+)?(?:const|let|var|function\*?|class|enum)\s+([\w$]+)/g;
const LISTED = /\bexport\s*(?:(?:const|let|var)\s*)?\{([^}]*)\}/g;

/** The names that a list such as `a, { b as c, type D }` brings in. */
function namesIn(clause: string): string[] {
  const parts = clause.split(/[{},]/).filter((part) => !/^\s*type\s/.test(part));
  return parts.flatMap((part) => /[\w$]+(?=\s*$)/.exec(part)?.[0] ?? []);
}

const declare = (names: string[]): string => names.map((name) => `var ${name} = ${ANYTHING};`).join("");
const blank = (part: string): string => part.replace(/[^\n]/g, "");
const lineAt = (text: string, offset: number): number => text.slice(0, offset).split("\n").length;

/** What a script imports, other than types, each with the line that names it. */
export function importsOf(text: string): { specifier: string; line: number; exportsAll: boolean }[] {
  const code = text.replace(/^\s*\/\*[\s\S]*?\*\//gm, blank);
  return [...code.matchAll(IMPORT)]
    .filter(({ 2: clause = "" }) => !/^type\s/.test(clause))
    .map(({ index, 0: whole, 1: verb, 2: clause, 3: quoted = "" }) => ({
      specifier: quoted.slice(1, -1),
      line: lineAt(code, index + whole.length),
      exportsAll: verb === "export" && clause === "*",
    }));
}

export class StandIns {
  /** The scripts that differ from their files, by name. */
  readonly sources = new Map<string, string>();
  readonly #names = new Set<string>();
  readonly #replaced = new Set<string>();

  /** Whether a line uses a stand-in, so that its failure is only a consequence. */
  areUsedIn(line: string): boolean {
    return !/^\s*import\b/.test(line) && line.split(/[^\w$]+/).some((word) => this.#names.has(word));
  }

  /** Takes the problem out of a script's text. False if nothing more can be done. */
  mend({ file, line, message }: LoadProblem, text: string): boolean {
    const withoutImport = /cannot import|does not export/.test(message) && this.#dropImport(text, line ?? 0, message);
    if (!withoutImport && this.#replaced.has(file)) return false;
    if (!withoutImport) this.#replaced.add(file);
    this.sources.set(file, withoutImport || this.#shell(text));
    return true;
  }

  /** The lines keep their numbers. */
  #dropImport(text: string, line: number, message: string): string | undefined {
    const found = [...text.matchAll(IMPORT)].find(
      ({ index, 0: whole }) => lineAt(text, index) <= line && line <= lineAt(text, index + whole.length),
    );
    if (!found) return undefined;
    const { index, 0: whole, 1: verb, 2: clause = "" } = found;
    const missing = /does not export ([\w$]+)/.exec(message)?.[1]?.replaceAll("$", "\\$");
    const one = missing && new RegExp(`(?<=[{,]\\s*)${missing}(\\s+as\\s+[\\w$]+)?\\s*(,|(?=}))`).exec(whole);
    const names = namesIn(one ? one[0] : clause);
    for (const name of names) this.#names.add(name);
    const rest = one
      ? whole.slice(0, one.index) + blank(one[0]) + whole.slice(one.index + one[0].length)
      : blank(whole);
    const standIns = declare(names) + (verb === "export" ? `export { ${names} };` : "");
    return text.slice(0, index) + standIns + rest + text.slice(index + whole.length);
  }

  /** What a script imports and exports, and nothing else. Its text stays in a comment, for the names in it. */
  #shell(text: string): string {
    const lines = text.split("\n").map(() => "");
    for (const { specifier, line, exportsAll } of importsOf(text))
      lines[line - 1] += `${exportsAll ? "export * from" : "import"} "${specifier}";`;
    const listed = [...text.matchAll(LISTED)].flatMap(([, list = ""]) => namesIn(list));
    const names = [...new Set([...[...text.matchAll(DECLARED)].map(([, name = ""]) => name), ...listed])].filter(
      (name) => name !== "default",
    );
    for (const name of names) this.#names.add(name);
    const exported = `${declare(names)} export { ${names} }; export default ${ANYTHING};`;
    return [...lines, exported, `// ${text.replace(/\s/g, " ")}`].join("\n");
  }
}
