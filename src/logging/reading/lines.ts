// Turns the lines of an ASCII or JSON log into rows.
import { unescapeZeek, ZeekHeader } from "../../text/zeek.ts";
import { plural } from "../../values/text.ts";
import { parseJsonRow } from "./json-row.ts";

export interface Entry {
  values: Record<string, unknown>;
  /** The columns that hold times; the first is the row's own. */
  times: readonly string[];
  /** Unset columns may be missing, as in JSON. Otherwise they are there, as undefined. */
  sparse?: boolean;
}

function typed(text: string, type: string): unknown {
  if (type === "bool") return text === "T";
  const isNumber = /^(int|count|port)$/.test(type)
    ? Number.isSafeInteger(Number(text))
    : /^(double|time|interval)$/.test(type) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : unescapeZeek(text);
}

/** Reads one file. It throws if that has nothing to name its columns. */
export class LineParser {
  readonly #header = new ZeekHeader();
  /** What header lines start with; the tsv option has none. */
  #prefix = "#";
  #format: "ascii" | "json" | undefined;
  #times: string[] = [];
  #line = 0;

  constructor(private readonly skip: (line: number, why: string) => void) {}

  /** Takes whole lines. */
  parse(text: string): Entry[] {
    return text
      .split(/\r?\n/)
      .slice(0, -1)
      .flatMap((line) => this.#take(line, ++this.#line) ?? []);
  }

  #take(line: string, number: number): Entry | undefined {
    if (line === "" || (!this.#format && this.#start(line))) return undefined;
    if (this.#format === "json") {
      const row = parseJsonRow(line);
      if (!row) return void this.skip(number, "it is not a JSON object");
      for (const name in row) row[name] ??= undefined;
      return { values: row, times: typeof row.ts === "number" ? ["ts"] : [], sparse: true };
    }
    const header = this.#header;
    const { fields: names, types } = header;
    if (line.startsWith(this.#prefix)) {
      if (header.read(`#${line.slice(this.#prefix.length)}`) === "types")
        this.#times = names.filter((_, i) => header.types[i] === "time");
      return undefined;
    }
    const fields = line.split(header.separator);
    if (fields.length !== names.length)
      return void this.skip(number, `it has ${plural(fields.length, "field")} where the header has ${names.length}`);
    const values = Object.fromEntries(names.map((name, i) => [name, this.#value(fields[i] as string, types[i])]));
    return { values, times: this.#times };
  }

  /** Tells the format from the first line. True if that is all there is to the line. */
  #start(line: string): boolean {
    this.#format = line[0] === "{" ? "json" : "ascii";
    if (this.#format === "json") return false;
    const prefix = /^(.+)separator \S+$/.exec(line)?.[1];
    if (prefix) this.#prefix = prefix;
    if (line.startsWith(this.#prefix)) return false;
    // The tsv option's one bare line of names.
    const header = this.#header;
    header.separator = line.includes("\t") ? "\t" : (/[^\w.]+/.exec(line)?.[0] ?? "\t");
    const names = line.split(header.separator);
    if (!names.every((name) => /^[\p{L}_]/u.test(name))) throw new Error("it has no header to name its columns");
    header.fields = names;
    header.types = header.fields.map((name) => (name === "ts" ? "time" : "string"));
    this.#times = header.fields.filter((name) => name === "ts");
    return true;
  }

  #value(text: string, type = "string"): unknown {
    const { unset, empty, setSeparator } = this.#header;
    const element = type.endsWith("]") && type.slice(type.indexOf("[") + 1, -1);
    if (text === unset) return undefined;
    if (text === empty) return element ? [] : "";
    return element ? text.split(setSeparator).map((each) => this.#value(each, element)) : typed(text, type);
  }
}
