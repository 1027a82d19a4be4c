// What `cut` makes of JSON logs: the fields that an ASCII log would have.
import { DEFAULT_WRITER_OPTIONS } from "../../protocol/logs.ts";
import { createEscaper } from "../formats/escape.ts";
import { fixed6 } from "../formats/numbers.ts";

/** A JSON log has no header and leaves unset columns out. So unnamed columns join at the end as they first appear. */
export class JsonColumns {
  readonly #names = new Set<string>();
  readonly #escapeText: (text: string) => string;
  readonly #escapeElement: (text: string) => string;

  constructor(
    private readonly columns: readonly string[],
    private readonly takesOthers: boolean,
    separator: string,
  ) {
    this.#escapeText = createEscaper({ ...DEFAULT_WRITER_OPTIONS, separator }, false);
    this.#escapeElement = createEscaper({ ...DEFAULT_WRITER_OPTIONS, separator }, true);
  }

  /** True if the row has brought a column. */
  learn(row: Record<string, unknown>): boolean {
    const { size } = this.#names;
    if (this.takesOthers) for (const name in row) if (!this.columns.includes(name)) this.#names.add(name);
    return this.#names.size > size;
  }

  header(): string[] {
    return this.#chosen().map(this.#escapeText);
  }

  fields(row: Record<string, unknown>, time: (field: string) => string): string[] {
    return this.#chosen().map((name) => {
      const value = Object.hasOwn(row, name) ? row[name] : undefined;
      return name === "ts" && Number.isFinite(value) ? time(fixed6(value as number)) : this.#field(value);
    });
  }

  #chosen(): readonly string[] {
    return this.takesOthers ? [...this.#names] : this.columns;
  }

  #field(value: unknown, spell = this.#escapeText): string {
    if (value === undefined || value === null) return "-";
    if (Array.isArray(value)) return value.map((each) => this.#field(each, this.#escapeElement)).join(",") || "(empty)";
    if (typeof value === "boolean") return value ? "T" : "F";
    return typeof value === "number" ? String(value) : spell(typeof value === "string" ? value : JSON.stringify(value));
  }
}
