import fc from "fast-check";
import { expect, test } from "vitest";
import { type CutOptions, Cutter } from "../../../src/logging/reading/cut.ts";
import { timeFormatter } from "../../../src/logging/reading/strftime.ts";
import { SEEDED } from "../../support.ts";
import { at, inZone } from "../rig.ts";

const A =
  "#separator \\x09\n#unset_field\t-\n#fields\tts\tip\tn\n#types\ttime\taddr\tcount\n60.5\t::1\t1\n-\t\\x2d\t2\n#close\tx\n";
const B = "#separator ,\n#unset_field,NULL\n#fields,n,ts\n#types,count,time\n3,NULL\n";
const JSON_LOG = '{"ts":60.5,"n":18446744073709551615}\n{"ts":"1970-01-01T00:02:00Z","ip":"a\\tb","n":[true,null]}\n';
const formatTime = timeFormatter("%R", true);

function cut(input: string, columns: string, options: Partial<CutOptions> = {}) {
  const said: string[] = [];
  const defaults = { invert: false, headers: 0, minimal: false, warn: (message: string) => said.push(message) };
  const cutter = new Cutter({ ...defaults, columns: columns.split(" ").filter(Boolean), ...options });
  const output = String(cutter.cut(Buffer.from(input)));
  return { output, said: cutter.failure ? [...said, cutter.failure] : said };
}

test.for<[string, string, string, Partial<CutOptions>, string]>([
  ["all columns, not unescaped", A, "", {}, "60.5\t::1\t1\n-\t\\x2d\t2\n"],
  ["the order given, with repeats and unknown ones", A, "n no n", {}, "1\t\t1\n2\t\t2\n"],
  ["only an unknown one", A, "no", {}, "\n\n"],
  ["a header that changes midway", A + B, "n ip", {}, "1\t::1\n2\t\\x2d\n3,\n"],
  ["-n", A + B, "ts no", { invert: true }, "::1\t1\n\\x2d\t2\n3\n"],
  ["-n with every column", B, "n ts", { invert: true }, "\n"],
  [
    "-F",
    B,
    "",
    { separator: "|", headers: 1 },
    "#separator ,\n#unset_field,NULL\n#fields|n|ts\n#types|count|time\n3|NULL\n",
  ],
  ["-c", A + B, "n", { headers: 1 }, "#separator \\x09\n#unset_field\t-\n#fields\tn\n#types\tcount\n1\n2\n3\n"],
  ["-C", A + B, "", { headers: Infinity }, A + B],
  ["-m", A + B, "n no", { headers: 1, minimal: true }, "n\t\n1\t\n2\t\n3,\n"],
  ["-M", A + B, "n", { headers: Infinity, minimal: true }, "n\n1\n2\nn\n3\n"],
  ["times, but not unset ones", A + B, "ts", { formatTime }, "00:01\n-\nNULL\n"],
  [
    "times are retyped",
    B,
    "ts",
    { formatTime, headers: 1 },
    "#separator ,\n#unset_field,NULL\n#fields,ts\n#types,string\nNULL\n",
  ],
  ["JSON", JSON_LOG, "n ip ts", { formatTime }, "18446744073709551615\t-\t00:01\nT,-\ta\\x09b\t00:02\n"],
  [
    "JSON columns that come late",
    JSON_LOG,
    "n",
    { invert: true, headers: Infinity, minimal: true },
    "ts\n60.500000\nts\tip\n120.000000\ta\\x09b\n",
  ],
  ["JSON after a closed log, and back", A + JSON_LOG + B, "n", {}, "1\n2\n18446744073709551615\nT,-\n3\n"],
])("%s", ([, input, columns, options, output]) => expect(cut(input, columns, options)).toEqual({ output, said: [] }));

test.for([
  [`${B}4\n`, "NULL\n", "skipping log line (not enough fields)"],
  [`${B}4,12\n`, "NULL\n12\n", "time field is not valid: 12"],
  [`${B}4,-1.5\n`, "NULL\n-1.5\n", "time value out-of-range: -1.5"],
  [`${B}#fields,a\n1\n`, "NULL\n", "bad log header (missing #types line)"],
  [`${B}#types,time\n1\n`, "NULL\n", "bad log header (missing #fields line)"],
  ["#separator \n1\n", "", "bad log header (invalid #separator line)"],
  ["ts\n1.5\n", "\n\n", "there is no #fields line before the rows, so no column is known"],
  ['{"ts":\n', "", "skipping log line (not JSON)"],
  ["SQLite format 3\0\n", "", "it is a SQLite database, which `lanwarden logs` reads"],
])("%j is told of, and the rows before it are printed", ([input, output, message]) =>
  expect(cut(input, "ts", { formatTime })).toEqual({ output, said: [message] }),
);

test("any rows are cut as splitting them would", () => {
  const line = fc.string({ unit: fc.constantFrom(..."ab\t\té{\\"), maxLength: 8 });
  fc.assert(
    fc.property(fc.array(line), fc.array(fc.nat(2), { minLength: 1 }), (lines, places) => {
      const input = `#fields\t0\t1\t2\n#types\tstring\tstring\tstring\n${lines.map((each) => `${each}\n`).join("")}`;
      const rows = lines.map((each) => each.split("\t")).filter(({ length }) => length > Math.max(...places));
      expect(cut(input, places.join(" ")).output).toBe(
        rows.map((row) => `${places.map((i) => row[i]).join("\t")}\n`).join(""),
      );
    }),
    SEEDED,
  );
});

test("time formats are C's", () => {
  inZone("Europe/Berlin");
  const format = (pattern: string, utc = false) => timeFormatter(pattern, utc)(at("2027-01-02T19:04:05Z"));
  expect(format("%Y-%m-%dT%H:%M:%S%z")).toBe("2027-01-02T20:04:05+0100");
  expect(format("%c|%X|%Z|%G-W%V|%g|%^b|%Ey|%-d|%%V|%L")).toBe(
    "Sat Jan  2 20:04:05 2027|20:04:05|CET|2026-W53|26|JAN|27|2|%V|%L",
  );
  expect(format("%T %z %Z", true)).toBe("19:04:05 +0000 GMT");
  // Berlin's clocks skip this hour, and UTC's do not.
  expect(timeFormatter("%T %j %-j %5d %U %W", true)(at("2026-03-29T02:30:00Z"))).toBe("02:30:00 088 88 00029 13 12");
});
