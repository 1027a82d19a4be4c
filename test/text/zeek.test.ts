import { expect, test } from "vitest";
import { unescapeZeek, ZeekHeader } from "../../src/text/zeek.ts";

test("escapes are bytes, and an unknown one is itself", () => {
  expect(unescapeZeek("\\xc3\\xa9 é \\\\x41 \\xff \\n \\x4")).toBe("é é \\x41 \udcff \\n \\x4");
});

test("a marker may hold the separator, and a comment is no keyword", () => {
  const header = new ZeekHeader();
  const lines = ["#separator ;", "#set_separator;;", "#unset_field;n;a", "#fields;a;b\\x3bc", "#fields are above"];
  expect(lines.map((line) => header.read(line))).toEqual(["separator", "set_separator", "unset_field", "fields", ""]);
  expect(header).toMatchObject({ separator: ";", setSeparator: ";", unset: "n;a", fields: ["a", "b;c"] });
});
