// zeek-cut. It works on bytes: nothing is decoded or unescaped, and a row makes no string.
import { unescapeZeek } from "../../text/zeek.ts";
import { JsonColumns } from "./cut-json.ts";
import { parseJsonRow } from "./json-row.ts";

export interface CutOptions {
  columns: string[];
  invert: boolean;
  /** How many header blocks to show. */
  headers: number;
  /** Of a header, only the names. */
  minimal: boolean;
  separator?: string;
  formatTime?: (seconds: number) => string;
  warn(message: string): void;
}

const [LF, HASH, BRACE] = [10, 35, 123];

export class Cutter {
  /** Why the rest of this file cannot be read, once that is so. */
  failure: string | undefined;
  #separator = 9;
  #joiner = 9;
  #unset = "-";
  /** For each output column its field, or -1. */
  #places: number[] = [];
  #needed = 0;
  #starts = new Int32Array(1);
  #times: boolean[] = [];
  #blocks = 0;
  #inHeader = false;
  #expectsTypes = false;
  #hasFields = false;
  /** The last header line was `#close`, so a JSON log may follow. */
  #isClosed = false;
  #hasWarned = false;
  #jsonColumns: JsonColumns | undefined;
  #out = Buffer.allocUnsafe(1 << 16);
  #at = 0;

  constructor(private readonly options: CutOptions) {
    this.nextFile();
  }

  /** The next lines are another file's, which may be JSON. */
  nextFile(): void {
    this.#hasFields = this.#inHeader = this.#expectsTypes = this.#hasWarned = false;
    this.failure = this.#jsonColumns = undefined;
    this.#separator = 9;
    this.#joiner = this.options.separator?.charCodeAt(0) ?? 9;
    this.#unset = "-";
  }

  /** Takes whole lines, and gives their output. */
  cut(bytes: Buffer): Buffer {
    this.#out = Buffer.allocUnsafe(bytes.length + 4096);
    this.#at = 0;
    for (let start = 0; start < bytes.length && this.failure === undefined; ) {
      const first = bytes[start];
      if (first === BRACE && this.#isClosed) this.#hasFields = false;
      if (first !== HASH && this.#hasFields && !this.#expectsTypes) {
        start = this.#row(bytes, start);
        continue;
      }
      const end = bytes.indexOf(LF, start);
      if (first === BRACE && !this.#expectsTypes) this.#json(bytes.toString("utf8", start, end));
      else if (first === HASH || this.#expectsTypes) this.#header(bytes.toString("latin1", start, end));
      else this.#headerless(bytes.toString("latin1", start, end));
      start = end + 1;
    }
    return this.#out.subarray(0, this.#at);
  }

  /** zeek-cut prints an empty line for it, and says nothing. */
  #headerless(line: string): void {
    this.#inHeader = false;
    if (line.startsWith("SQLite format 3\0")) this.failure = "it is a SQLite database, which `lanwarden logs` reads";
    if (this.failure || this.#jsonColumns) return;
    if (!this.#hasWarned) this.options.warn("there is no #fields line before the rows, so no column is known");
    this.#hasWarned = true;
    this.#write("\n");
  }

  /** Gives where the next line starts. */
  #row(bytes: Buffer, start: number): number {
    const [starts, needed, separator, places] = [this.#starts, this.#needed, this.#separator, this.#places];
    this.#inHeader = false;
    let [at, count] = [start, 0];
    starts[0] = start;
    for (; count < needed; at++) {
      const byte = bytes[at];
      if (byte !== separator && byte !== LF) continue;
      starts[++count] = at + 1;
      if (byte !== LF) continue;
      at++;
      break;
    }
    if (at === start) at++;
    while (bytes[at - 1] !== LF) at++;
    if (count < needed) {
      this.options.warn("skipping log line (not enough fields)");
      return at;
    }
    for (let i = 0; i < places.length; i++) {
      const place = places[i] as number;
      const [from, to] = place < 0 ? [0, 0] : [starts[place] as number, (starts[place + 1] as number) - 1];
      this.#reserve(to - from + 2);
      const out = this.#out;
      let position = this.#at;
      if (i > 0) out[position++] = this.#joiner;
      const isTime = this.#times[place] === true;
      if (!isTime) for (let j = from; j < to; j++) out[position++] = bytes[j] as number;
      this.#at = position;
      if (isTime) this.#write(this.#time(bytes.toString("latin1", from, to)), "utf8");
    }
    this.#reserve(1);
    this.#out[this.#at++] = LF;
    return at;
  }

  #time(field: string): string {
    const { formatTime, warn } = this.options;
    const seconds = Number.parseInt(field, 10) || 0;
    // A Date ends at 8.64e12 seconds.
    if (seconds < 0 || seconds > 8e12) warn(`time value out-of-range: ${field}`);
    else if (/^([-+]?\d+)?\./.test(field)) return formatTime?.(seconds) ?? field;
    else if (field !== this.#unset) warn(`time field is not valid: ${field}`);
    return field;
  }

  #header(line: string): void {
    const { options } = this;
    const isTypes = line.startsWith("#types");
    const separator = line.startsWith("#separator ") ? unescapeZeek(line.slice(11)).charCodeAt(0) || 0 : undefined;
    if (this.#expectsTypes !== isTypes)
      this.failure = `bad log header (missing ${isTypes ? "#fields" : "#types"} line)`;
    else if (separator === 0) this.failure = "bad log header (invalid #separator line)";
    if (this.failure) return;
    this.#isClosed = line.startsWith("#close");
    this.#jsonColumns = undefined;
    if (!this.#inHeader) this.#blocks++;
    this.#inHeader = true;
    this.#expectsTypes = line.startsWith("#fields");
    const [keyword = "", ...values] = line.split(String.fromCharCode(this.#separator));
    if (separator) {
      this.#separator = separator;
      this.#joiner = options.separator?.charCodeAt(0) ?? this.#separator;
    } else if (line.startsWith("#unset_field")) this.#unset = line.slice(13);
    else if (this.#expectsTypes) this.#choose(values.map((name) => Buffer.from(name, "latin1").toString()));
    else if (isTypes) this.#times = values.map((type) => type === "time" && options.formatTime !== undefined);

    if (this.#blocks > options.headers || (options.minimal && !this.#expectsTypes)) return;
    const chosen = this.#places.map((place) => (isTypes && this.#times[place] ? "string" : (values[place] ?? "")));
    const shown = options.minimal ? chosen : [keyword, ...chosen];
    this.#write(`${isTypes || this.#expectsTypes ? shown.join(String.fromCharCode(this.#joiner)) : line}\n`);
  }

  #choose(names: string[]): void {
    const { columns, invert } = this.options;
    const rest = names.flatMap((name, i) => (columns.includes(name) ? [] : i));
    this.#places = invert || columns.length === 0 ? rest : columns.map((name) => names.indexOf(name));
    this.#needed = Math.max(-1, ...this.#places) + 1;
    this.#starts = new Int32Array(this.#needed + 1);
    this.#hasFields = true;
  }

  #json(line: string): void {
    const { columns, invert, headers, minimal, formatTime, warn } = this.options;
    const joiner = String.fromCharCode(this.#joiner);
    const row = parseJsonRow(line);
    if (!row) return warn("skipping log line (not JSON)");
    const isFirst = !this.#jsonColumns;
    this.#jsonColumns ??= new JsonColumns(columns, invert || columns.length === 0, joiner);
    const chosen = this.#jsonColumns;
    this.#inHeader = false;
    if ((chosen.learn(row) || isFirst) && ++this.#blocks <= headers)
      this.#write(`${[...(minimal ? [] : ["#fields"]), ...chosen.header()].join(joiner)}\n`, "utf8");
    this.#write(`${chosen.fields(row, (field) => (formatTime ? this.#time(field) : field)).join(joiner)}\n`, "utf8");
  }

  #reserve(size: number): void {
    if (this.#at + size > this.#out.length) this.#out = Buffer.concat([this.#out], 2 * (this.#at + size));
  }

  #write(text: string, encoding: "latin1" | "utf8" = "latin1"): void {
    this.#reserve(text.length * 3);
    this.#at += this.#out.write(text, this.#at, encoding);
  }
}
