import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { asciiFormat } from "../../src/logging/formats/ascii.ts";
import { jsonFormat } from "../../src/logging/formats/json.ts";
import { fixed6 } from "../../src/logging/formats/numbers.ts";
import { DEFAULT_WRITER_OPTIONS, type WriterOptions } from "../../src/protocol/logs.ts";
import type { AtomKind, Cell } from "../../src/protocol/types.ts";
import { SEEDED } from "../support.ts";
import { at, column, inZone } from "./rig.ts";

type Case = [type: string, cell: Cell, printed: string, options?: Partial<WriterOptions>];

function print(format: "ascii" | "json", [type, cell, , given]: Case) {
  const [kind, container] = type.split(" ") as [AtomKind, "set"?];
  const [columns, options] = [[column("a.b", kind, container)], { ...DEFAULT_WRITER_OPTIONS, ...given }];
  return (format === "json" ? jsonFormat(columns, options) : asciiFormat("x", columns, options)).row([cell]);
}

describe("ASCII", () => {
  const columns = [column("ts", "time"), column("id.mac", "mac"), column("tags", "enum", "set")];
  const framed = (options: Partial<WriterOptions>) => {
    const format = asciiFormat("x", columns, { ...DEFAULT_WRITER_OPTIONS, ...options });
    return format.header(at("2026-03-01T13:00:00Z")) + format.footer(at("2026-03-01T23:30:05Z"));
  };

  test("the header and #close are Zeek's, in local time", () => {
    inZone("Europe/Berlin");
    expect(framed({}).split("\n")).toEqual([
      "#separator \\x09",
      "#set_separator\t,",
      "#empty_field\t(empty)",
      "#unset_field\t-",
      "#path\tx",
      "#open\t2026-03-01-14-00-00",
      "#fields\tts\tid.mac\ttags",
      "#types\ttime\tstring\tset[enum]",
      "#close\t2026-03-02-00-30-05",
      "",
    ]);
    expect(framed({ separator: "|", meta_prefix: "//", unset_field: "not set" })).toMatch(
      /^\/\/separator \|\n.*\n\/\/unset_field\|not\\x20set\n/s,
    );
    expect(framed({ tsv: true })).toBe("ts\tid.mac\ttags\n");
    expect(framed({ include_meta: false })).toBe("");
  });

  test.for<Case>([
    ["bool", true, "T"],
    ["bool", false, "F"],
    ["int", -42, "-42"],
    ["count", 2n ** 64n - 1n, "18446744073709551615"],
    ["port", "53/udp", "53"],
    ["time", 1772370000.25, "1772370000.250000"],
    ["time", 0.9999996, "1.000000"],
    ["interval", -1.5, "-1.500000"],
    ["interval", 0.0078125, "0.007812"],
    ["interval", 0.0234375, "0.023438"],
    ["double", 3.14, "3.14"],
    ["double", 100, "100.0"],
    ["double", 1.0000004, "1"],
    ["double", -0, "0.0"],
    ["double", 1e21, "1000000000000000000000.0"],
    ["double", -Infinity, "-inf"],
    ["double", Number.NaN, "nan"],
    ["string", undefined, "-"],
    ["string", "", "(empty)"],
    ["string", "-", "\\x2d"],
    ["string", "(empty)", "\\x28empty)"],
    ["string", "a\\b,c", "a\\\\b,c"],
    ["string", "#close", "\\x23close"],
    ["string", "#close", "\\x23close", { tsv: true }],
    ["string", "é\n", "\\xc3\\xa9\\x0a"],
    ["string", "é\t", "é\\x09"],
    ["string", "é", "\\xc3\\xa9", { enable_utf_8: false }],
    ["string", "\x1b[2J\x9b\0", "\\x1b[2J\\xc2\\x9b\\x00"],
    ["string", "a\udcff", "a\\xff"],
    ["string", "\ue000", "\\xee\\x80\\x80"],
    ["string", "a||b|c", "a\\x7c\\x7cb|c", { separator: "||" }],
    ["string", "a|", "a\\x7c", { separator: "||" }],
    ["addr", "2001:db8::1", "2001\\x3adb8\\x3a\\x3a1", { separator: ":" }],
    ["string set", [], "(empty)"],
    ["string set", ["a,b", "", "-"], "a\\x2cb,(empty),\\x2d"],
    ["count vector", [1, undefined, 3], "1,-,3"],
    ["count vector", [1, undefined], "1;NULL", { set_separator: ";", unset_field: "NULL" }],
  ])("case %#, a %s", (each) => expect(print("ascii", each)).toBe(`${each[2]}\n`));

  test("six decimals are the exact value's, with ties to even", () => {
    const exact = fc.tuple(fc.bigInt(0n, 2n ** 53n - 1n), fc.integer({ min: 0, max: 60 }));
    const ties = fc.tuple(fc.bigInt(0n, 2n ** 40n), fc.constant(7));
    fc.assert(
      fc.property(fc.oneof(exact, ties), ([numerator, power]) => {
        const denominator = 2n ** BigInt(power);
        const [whole, twiceRest] = [
          (numerator * 1_000_000n) / denominator,
          2n * ((numerator * 1_000_000n) % denominator),
        ];
        const up = twiceRest > denominator || (twiceRest === denominator && whole % 2n === 1n);
        const digits = String(whole + BigInt(up)).padStart(7, "0");
        expect(fixed6(Number(numerator) / 2 ** power)).toBe(digits.replace(/(?=\d{6}$)/, "."));
      }),
      SEEDED,
    );
  });
});

describe("JSON", () => {
  test.for<Case>([
    ["double", 100, "100.0"],
    ["double", Infinity, "null"],
    ["port", "80/tcp", "80"],
    ["count", 2n ** 63n, "9223372036854775808"],
    ["string", 'a"\n\x9b\udcff', '"a\\"\\n\\u009b\\\\xff"'],
    ["bool vector", [true, undefined], "[true,null]"],
    ["string", undefined, "null", { json_include_unset_fields: true }],
    ["time", 1.2349, "1.2349"],
    ["time", 1.2349, "1234", { json_timestamps: "millis" }],
    ["time", -1, "-1000", { json_timestamps: "millis" }],
    ["time", -1, "18446744073709550616", { json_timestamps: "millis_unsigned" }],
    ["time", at("1960-01-01T00:00:00.4Z"), '"1960-01-01T00:00:00.400000Z"', { json_timestamps: "iso8601" }],
  ])("case %#, a %s", (each) => expect(print("json", each)).toBe(`{"a.b":${each[2]}}\n`));

  test("an unset column is left out", () => expect(print("json", ["string", undefined, ""])).toBe("{}\n"));
});
