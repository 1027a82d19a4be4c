import { expect, test } from "vitest";
import { read } from "./harness.ts";

const local = (...parts: [number, number, number, number?, number?]) => new Date(...parts).getTime() / 1000;
const cell = (kind: string, text: string, options = {}) =>
  read("a.tsv", `k\tv\n1\t${text}\n`, `k v:${kind}`, { options });

test.for<[string, unknown, ...string[]]>([
  ["bool", true, "T", "TRUE", "yes", "1", "x", "WAHR"],
  ["bool", false, "F", "False", "no", "0", "off"],
  ["int", -1234, "-1234", "−1234", "-1,234", "-1 234", "-1234.00"],
  ["count", 18446744073709551615n, "18446744073709551615"],
  ["double", 1234.5, "1234.5", "1234,5", "1,234.5", "1.234,5", "1'234.5", "1.2345E3"],
  ["double", -Infinity, "-inf"],
  ["time", 1773484200, "1773484200", "1773484200,0", "1773484200000", "2026-03-14T10:30:00Z", "2026-03-14 11:30+01"],
  ["time", local(2026, 2, 14, 22, 30), "14.03.2026 22:30", "3/14/2026 10:30 PM", "14 Mar 2026 22:30:00"],
  ["time", local(2026, 2, 14), "2026/3/14", "14/03/2026", "14-Mar-2026", "March 14, 2026", "Sat, 14 Mar 2026"],
  ["interval", 5400, "5400", "90min", "1h30min", "1:30:00", "1,5 h"],
  ["addr", "10.0.0.8", "010.000.000.008", "::ffff:10.0.0.8"],
  ["addr", "2001:db8::1", "[2001:DB8:0::1]"],
  ["subnet", "10.0.0.0/24", "10.0.0.7/24", "10.0.0.0/255.255.255.0"],
  ["port", "80/tcp", "80/TCP"],
  ["mac", "00:1b:63:0a:0b:0c", "00-1B-63-0A-0B-0C", "001b.630a.0b0c", "001B630A0B0C", "0:1b:63:a:b:c"],
  ["count:set", [80, 443], "80,443", "80, 443, 80,"],
  ["count:vector", [1, undefined, 1], "1,-,1"],
  ["string:set", [], "(empty)", ""],
])("%s: every spelling of %s", async ([kind, value, ...spellings]) => {
  for (const text of spellings) expect(await cell(kind, text), text).toEqual({ rows: [["1", value]], problems: [] });
});

test.for([
  ["addr", "10.0.0.256", "expected an IP address"],
  ["count", "-1", "not negative"],
  ["count", "18446744073709551616", "expected a whole number"],
  ["count", "1.23E+15", "expected a whole number"],
  ["int", "5min", "expected a whole number"],
  ["bool", "maybe", "expected true or false"],
  ["time", "2026-02-30", "expected a time"],
  ["time", "03/04/2026", "the day or the month may come first"],
  ["time", "14/03/26", "four digits"],
  ["time", "46095", "days as a spreadsheet does"],
  ["time", "20260314", "may count seconds or be a date"],
  ["double", "1,234", "the comma may mark decimals or thousands"],
  ["count", "1.200", "the point may mark decimals or thousands"],
])("%s: %s is refused", async ([kind, text, cause]) => {
  const { rows, problems } = await cell(kind, text);
  expect(rows).toEqual([]);
  expect(problems).toEqual([expect.stringContaining(`2: row skipped: column v is "${text}"; `)]);
  expect(problems[0]).toContain(cause);
});

test("options settle what is ambiguous", async () => {
  expect((await cell("time", "03/04/2026", { date_order: "mdy" })).rows).toEqual([["1", local(2026, 2, 4)]]);
  expect((await cell("double", "1,234", { decimal: "," })).rows).toEqual([["1", 1.234]]);
  expect((await cell("count:set", "1|2", { set_separator: "|" })).rows).toEqual([["1", [1, 2]]]);
  expect((await cell("count?", "n/a", { unset_field: "n/a" })).rows).toEqual([["1", undefined]]);
});

test("semicolons mean decimal commas only if a number shows them", async () => {
  const wanted = "k ports:count:set load:double";
  expect((await read("a.csv", "k;ports;load\na;80,443;1.234\n", wanted)).rows).toEqual([["a", [80, 443], 1.234]]);
  expect((await read("a.csv", "k;ports;load\na;80;1,234\n", wanted)).rows).toEqual([["a", [80], 1.234]]);
});
