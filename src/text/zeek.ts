// The header and the escapes of Zeek's ASCII format, for all that reads it.
import { bytesToString, stringToBytes } from "./bytes.ts";

/** Undoes `\xNN` and `\\`. Any other backslash is itself. */
export function unescapeZeek(text: string): string {
  if (!text.includes("\\")) return text;
  const bytes = stringToBytes(text)
    .toString("latin1")
    .replace(/\\(?:x([\da-fA-F]{2})|\\)/g, (_, hex) => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : "\\"));
  return bytesToString(Buffer.from(bytes, "latin1"));
}

/** What the `#` lines of a log have said so far. */
export class ZeekHeader {
  separator = "\t";
  setSeparator = ",";
  empty = "(empty)";
  unset = "-";
  fields: string[] = [];
  types: string[] = [];

  /** Takes one such line, and gives its keyword. */
  read(line: string): string {
    if (line.startsWith("#separator ")) {
      this.separator = unescapeZeek(line.slice(11)) || "\t";
      return "separator";
    }
    const keyword = /^#([a-z]*(?:_separator|_field)?)/.exec(line)?.[1] ?? "";
    if (!line.startsWith(this.separator, keyword.length + 1)) return "";
    // A marker may hold the separator, as in `#set_separator,,`.
    const rest = line.slice(keyword.length + 1 + this.separator.length);
    const [value, values] = [unescapeZeek(rest), rest.split(this.separator).map(unescapeZeek)];
    if (keyword === "set_separator") this.setSeparator = value || ",";
    else if (keyword === "empty_field") this.empty = value;
    else if (keyword === "unset_field") this.unset = value;
    else if (keyword === "fields") this.fields = values;
    else if (keyword === "types") this.types = values;
    return keyword;
  }
}
