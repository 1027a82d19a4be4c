import fc from "fast-check";
import { expect, test } from "vitest";
import { compare, RowLines } from "../../src/input/lines.ts";
import { SEEDED } from "../support.ts";

const rows = fc.array(fc.tuple(fc.constantFrom("", "a", "b", "c", "d"), fc.constantFrom("[1]", "[2]")));

function linesFor(pairs: [string, string][]) {
  const lines = new RowLines();
  for (const [key, value] of pairs) lines.add(key, value);
  return lines;
}

test("a difference takes one table to the other, and has no row that does nothing", async () => {
  const property = fc.asyncProperty(rows, rows, async (before, after) => {
    const table = new Map<string, string>(before);
    const { lines } = await compare(linesFor(before), linesFor(after));
    await lines.visit((key, value) => {
      expect(table.get(key) ?? "").not.toBe(value);
      if (value) table.set(key, value);
      else table.delete(key);
    });
    expect(table).toEqual(new Map(after));
  });
  await fc.assert(property, SEEDED);
});
