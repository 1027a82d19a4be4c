// Logs with Zeek's full header, which says how everything in them is spelt.
import { unescapeZeek, ZeekHeader } from "../../text/zeek.ts";
import { plural } from "../../values/text.ts";
import { requireColumns } from "../columns.ts";
import { InputError, inBatches, linesOf, type RawRow, type Reader, type ReadRequest } from "../reader.ts";

function* rows({ text, columns }: ReadRequest): Iterable<RawRow> {
  const header = new ZeekHeader();
  let places: number[] = [];
  for (const [content, line] of linesOf(text)) {
    if (content[0] === "#") {
      // Logs that were joined have a header each.
      if (header.read(content) === "fields") places = requireColumns(header.fields, columns, line);
    } else if (/[^ ]/.test(content) || (content !== "" && header.fields.length === 1)) {
      const fields = content.split(header.separator);
      yield fields.length < header.fields.length
        ? { line, problem: `it has ${plural(fields.length, "field")} where the header has ${header.fields.length}` }
        : { line, values: places.map((place) => fields[place]) };
    }
  }
}

export const zeekLogReader: Reader = {
  recognises: (_name, start) => /^#separator \S+$/m.test(start.slice(0, 40)),
  streams: true,
  read(request) {
    const preamble = /^(#.*(\n|$))*/.exec(request.text.slice(0, 1 << 20))?.[0] ?? "";
    const header = new ZeekHeader();
    for (const line of preamble.split("\n")) header.read(line);
    if (header.fields.length === 0) throw new InputError("it has no #fields line");
    const { unset, empty, setSeparator } = header;
    return {
      dialect: { unset, empty, setSeparator, exact: true, unescape: unescapeZeek, decimal: "." },
      rows: inBatches(rows(request)),
      preamble,
    };
  },
};
