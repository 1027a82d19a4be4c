// CSV that a spreadsheet shows as text and a terminal does not obey, and that reads back to the same values.
import { stringToBytes } from "./bytes.ts";
import { unescapeZeek } from "./zeek.ts";

const UNSAFE = /\\(?=[\\x\p{Cc}\p{Cs}]|\s$)|[\p{Cc}\p{Cs}]|^\s|\s$|^\((?=empty\)$)/gu;

function cell(value: unknown): string {
  if (typeof value !== "string") return Array.isArray(value) ? cell(value.join(",")) : String(value ?? "");
  const spelt = value.replace(UNSAFE, (found) => stringToBytes(found).toString("hex").replace(/../g, "\\x$&"));
  const text = /^[-=+@'#]/.test(spelt) ? `'${spelt}` : spelt;
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(values: readonly unknown[]): string {
  return `${values.map(cell).join(",")}\n`;
}

/** Undoes what `csvLine` did to a text, besides the quoting. */
export function csvText(text: string): string {
  return unescapeZeek(text.replace(/^'(?=[-=+@'#])/, ""));
}
