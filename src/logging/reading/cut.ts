// zeek-cut. It works on bytes: nothing is decoded or unescaped, and a row makes no string.
import { Failure } from "../../errors.ts";
import { DEFAULT_WRITER_OPTIONS } from "../../protocol/logs.ts";
import { unescapeZeek } from "../../text/zeek.ts";
import { createEscaper } from "../formats/escape.ts";
import { fixed6 } from "../formats/numbers.ts";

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
const escapeText = createEscaper(DEFAULT_WRITER_OPTIONS, false);
const escapeElement = createEscaper(DEFAULT_WRITER_OPTIONS, true);

function jsonField(value: unknown, spell = escapeText): string {
  if (value === undefined || value === null) return "-";
  if (Array.isArray(value)) return value.map((each) => jsonField(each, escapeElement)).join(",") || "(empty)";
  if (typeof value === "boolean") return value ? "T" : "F";
  return typeof value === "number" ? String(value) : spell(typeof value === "string" ? value : JSON.stringify(value));
}

export class Cutter {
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
  #jsonNames: string[] | undefined;
  #out = Buffer.allocUnsafe(1 << 16);
  #at = 0;

  constructor(private readonly options: CutOptions) {
    this.#joiner = options.separator?.charCodeAt(0) ?? 9;
  }

  /** The next lines are another file's, which may be JSON. */
  nextFile(): void {
    this.#hasFields = this.#inHeader = false;
    this.#jsonNames = undefined;
  }

  /** Takes whole lines, and gives their output. */
  cut(bytes: Buffer): Buffer {
    this.#out = Buffer.allocUnsafe(bytes.length + 4096);
    this.#at = 0;
    for (let start = 0; start < bytes.length; ) {
      const first = bytes[start];
      if (first !== HASH && this.#hasFields && !this.#expectsTypes) {
        start = this.#row(bytes, start);
        continue;
      }
      const end = bytes.indexOf(LF, start);
      if (first === BRACE && !this.#expectsTypes) this.#json(bytes.toString("utf8", start, end));
      else if (first === HASH || this.#expectsTypes) this.#header(bytes.toString("latin1", start, end));
      else this.#write("\n");
      start = end + 1;
    }
    return this.#out.subarray(0, this.#at);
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
    const seconds = /^\d{1,15}\./.test(field) ? Number.parseInt(field, 10) : Number.NaN;
    if (seconds < 8e12) return this.options.formatTime?.(seconds) ?? field;
    if (field !== this.#unset) this.options.warn(`time field is not valid: ${field}`);
    return field;
  }

  #header(line: string): void {
    const { options } = this;
    const isTypes = line.startsWith("#types");
    if (this.#expectsTypes !== isTypes)
      throw new Failure(`bad log header (missing ${isTypes ? "#fields" : "#types"} line)`);
    if (!this.#inHeader) this.#blocks++;
    this.#inHeader = true;
    this.#expectsTypes = line.startsWith("#fields");
    const [keyword = "", ...values] = line.split(String.fromCharCode(this.#separator));
    if (line.startsWith("#separator ")) {
      this.#separator = unescapeZeek(line.slice(11)).charCodeAt(0) || 9;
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

  /** A JSON log has no header: without named columns they are those of its first row, and `ts` is its time. */
  #json(line: string): void {
    const { columns, invert, headers, minimal, formatTime } = this.options;
    const joiner = String.fromCharCode(this.#joiner);
    let row: Record<string, unknown>;
    try {
      row = JSON.parse(line);
    } catch {
      return this.options.warn("skipping log line (not JSON)");
    }
    if (!this.#jsonNames) {
      this.#jsonNames =
        invert || columns.length === 0 ? Object.keys(row).filter((name) => !columns.includes(name)) : columns;
      if (++this.#blocks <= headers)
        this.#write(`${[...(minimal ? [] : ["#fields"]), ...this.#jsonNames].join(joiner)}\n`, "utf8");
    }
    const field = (name: string): string => {
      const value = Object.hasOwn(row, name) ? row[name] : undefined;
      if (name !== "ts" || typeof value !== "number") return jsonField(value);
      return formatTime ? this.#time(fixed6(value)) : fixed6(value);
    };
    this.#write(`${this.#jsonNames.map(field).join(joiner)}\n`, "utf8");
  }

  #reserve(size: number): void {
    if (this.#at + size > this.#out.length) this.#out = Buffer.concat([this.#out], 2 * (this.#at + size));
  }

  #write(text: string, encoding: "latin1" | "utf8" = "latin1"): void {
    this.#reserve(text.length * 3);
    this.#at += this.#out.write(text, this.#at, encoding);
  }
}
