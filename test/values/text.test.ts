import { expect, test } from "vitest";
import { isMailbox } from "../../src/values/mailbox.ts";
import { advise, nearest } from "../../src/values/nearest.ts";
import { formatSize, parseSize } from "../../src/values/size.ts";
import { alignColumns, plural, printable, printableLines, quote, shorten } from "../../src/values/text.ts";

test("what could steer a terminal is spelt out", () => {
  expect(printable("é😀\x1b[2J\n\x9b\u202e\udce9")).toBe("é😀\\x1b[2J\\x0a\\x9b\\u202e\\xe9");
  expect(printableLines("a\tb\r\n")).toBe("a\tb\\x0d\n");
  expect(
    alignColumns([
      ["a\n", "b"],
      ["c", ""],
      ["d", "e"],
    ]),
  ).toEqual(["a\\x0a  b", "c", "d      e"]);
});

test("any value can be shown in a message, briefly", () => {
  expect(["a\n", 5n, new Set([1]), { a: 1n }, () => {}].map(quote)).toEqual([
    '"a\\x0a"',
    "5",
    "[1]",
    "an object",
    "a function",
  ]);
  expect(quote({ toJSON() {} })).toBe("an object");
  expect(shorten("a😀b", 3)).toBe("a…");
  expect([plural(1, "host"), plural(12000, "host")]).toEqual(["1 host", "12,000 hosts"]);
});

test("a misspelt name finds the one that was meant", () => {
  const known = ["host_new", "host_down", "init"];
  expect(["new_host", "HostDown", "inti", "sweep"].map((name) => nearest(name, known))).toEqual([...known, undefined]);
  expect(advise("sweep", known)).toBe("there are host_new, host_down, init");
});

test("sizes count in powers of 1024", () => {
  expect(["512MB", "1.5 KiB", "2g", 7, "1PB", "-1"].map(parseSize)).toEqual([
    2 ** 29,
    1536,
    2 ** 31,
    7,
    undefined,
    undefined,
  ]);
  expect([1023, 1536, 2 ** 29].map(formatSize)).toEqual(["1023 bytes", "1.5 KB", "512 MB"]);
});

test("a mailbox is one recipient", () => {
  const good = ["a@example.org", "root", "The Admin <a@example.org>"];
  expect([...good, "a@b, c@d", "a@b\nBcc: c@d", "-oQ/tmp", "a@b <c@d>", ""].filter(isMailbox)).toEqual(good);
});
