// Controls, line separators, marks that reorder text, and halves of surrogate pairs.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function spell(character: string): string {
  const code = character.charCodeAt(0);
  // U+DC80 to U+DCFF stand for bytes that were not UTF-8.
  const byte = code < 0x100 || (code >= 0xdc80 && code <= 0xdcff);
  return byte ? `\\x${(code & 0xff).toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
}

/** Text as one harmless line, for terminals and mail: what could move a cursor is spelt out. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, spell);
}

/** Like `printable`, but line feeds and tabs stay. */
export function printableLines(text: string): string {
  return text.replace(UNPRINTABLE, (character) => ("\n\t".includes(character) ? character : spell(character)));
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** A value as an error message shows it. */
export function quote(value: unknown): string {
  if (typeof value === "string") return `"${printable(shorten(value, 80))}"`;
  if (typeof value === "function") return "a function";
  if (value instanceof Promise) return "a promise";
  if (typeof value !== "object" || value === null) return String(value);
  try {
    return printable(shorten(JSON.stringify(value instanceof Set ? [...value] : value), 80));
  } catch {
    return "an object";
  }
}

/** `1 host`, `12,000 hosts`. */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : nouns}`;
}

/** Rows as lines with aligned columns. Cells are made printable. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, Math.min(cell.length, 60));
  }
  return cells.map((row) =>
    row
      .map((cell, i) => cell.padEnd(widths[i] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}
