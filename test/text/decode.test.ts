import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { bytesToString, spellBytes, stringToBytes, unspellBytes } from "../../src/text/bytes.ts";
import { decodeText } from "../../src/text/decode.ts";
import { SEEDED } from "../support.ts";

const TEXT = "name\nBüro – “5 €”\n";

test.for([
  ["utf-8", true],
  ["utf-16le", true],
  ["utf-16le", false],
  ["utf-16be", true],
  ["utf-16be", false],
  ["utf-32le", true],
  ["utf-32be", true],
  ["windows-1252", false],
] as const)("%s is recognised (byte-order mark: %s), with any line ending", ([encoding, addBOM]) => {
  for (const ending of ["\n", "\r\n", "\r", "\r\r\n"])
    expect(decodeText(iconv.encode(TEXT.replaceAll("\n", ending), encoding, { addBOM }))).toBe(TEXT);
});

test("one stray byte does not spoil the rest of a UTF-8 file", () => {
  expect(decodeText(Buffer.concat([Buffer.from(TEXT), Buffer.of(0xe9)]))).toBe(`${TEXT}\ufffd`);
});

test("any bytes survive as a string, and that as JSON", () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom("\\", "x5c", "xe9", "é", "💀", "\ufffd").map((text) => Buffer.from(text)),
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const bytes = Buffer.concat(pieces);
    const text = bytesToString(bytes);
    expect(stringToBytes(text)).toEqual(bytes);
    expect(unspellBytes(Buffer.from(spellBytes(text)).toString())).toBe(text);
  });
  fc.assert(property, SEEDED);
});
