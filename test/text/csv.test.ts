import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csvLine, csvText } from "../../src/text/csv.ts";
import { SEEDED } from "../support.ts";

test("formulas stay text, and numbers stay numbers", () => {
  expect(csvLine(["=1+1", "@a", "\t=b", " =c", "-d;e", -5, undefined, ["x", "y"]])).toBe(
    `'=1+1,'@a,\\x09=b,\\x20=c,"'-d;e",-5,,"x,y"\n`,
  );
});

test("any text is one harmless cell that reads back", () => {
  const pieces = fc.constantFrom(..."=+-@'#\",; \t\r\n\\xé\x1b\udcff\u00a0", "41", "(empty)");
  fc.assert(
    fc.property(fc.string({ unit: pieces }), (text) => {
      const [[cell, last]] = parse(csvLine([text, "last"]));
      expect(cell).not.toMatch(/^[-=+@\s]|\p{Cc}/u);
      expect([csvText(cell), last]).toEqual([text, "last"]);
    }),
    { ...SEEDED, examples: [["\\ "], ["\\\u00a0"]] },
  );
});
