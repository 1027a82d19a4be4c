import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { database, read } from "./harness.ts";

const WANTED = "mac:mac owner last_seen:count?";
const [A, B] = ["00:1b:63:00:00:01", "00:1b:63:00:00:02"];
const CLEAN = {
  rows: [
    [A, "Ann Lee", 1],
    [B, "Bo", 2],
  ],
  problems: [],
};

test.for(
  Object.entries({
    "Excel's sep line": `sep=;\nmac;owner;last_seen\n${A};Ann Lee;1\n${B};Bo;2\n`,
    quotes: `"mac","owner","last_seen"\n"${A}","Ann Lee","1"\n ${B} , "Bo" ,2\n`,
    "a title and comments": `Owner and MAC list,,\n# kept by IT\n\nmac,owner,last_seen\n${A},Ann Lee,1\n# gone\n${B},Bo,2\n`,
    "separator-only rows": `,,\nmac,owner,last_seen,,\n,,,,\n${A},Ann Lee,1,,\n , ,\n${B},Bo,2\n`,
    "another order and spelling": ` Last Seen |extra| OWNER |MAC\n1|x|Ann Lee|${A}\n2|y|Bo|${B}\n`,
    "a header in a comment": `# mac\towner\tlast_seen\n${A}\tAnn Lee\t1\n${B}\tBo\t2\n`,
    "a repeated header": `mac,owner,last_seen\n${A},Ann Lee,1\nmac,owner,last_seen\n${B},Bo,2\n`,
    "spaces for tabs": `#fields mac owner last_seen\n${A}  Ann Lee  1\n${B} Bo 2\n`,
    "spaces in one row": `#fields\tmac\towner\tlast_seen\n${A}\tAnn Lee\t1\n${B} Bo 2\n`,
    "tabs that line columns up": `mac\t\t\towner\tlast_seen\n${A}\tAnn Lee\t1\n${B}\tBo\t\t2\n`,
    "quotes in Zeek's format": `#fields\tmac\towner\tlast_seen\n"${A}"\t"Ann Lee"\t"1"\n"${B}"\t"Bo"\t"2"\n`,
    "a list in an object": `{"v": 1, "hosts": [{"MAC": "${A}", "owner": "Ann Lee", "lastSeen": 1},\n{"mac": "${B}", "owner": "Bo", "last_seen": "2"}\n]}`,
    "YAML with anchors": `---\nhosts:\n  - &a { mac: 001b63000001, owner: Ann Lee, last_seen: 1 }\n  - { <<: *a, mac: "${B}", owner: Bo, last_seen: 2 }\n`,
  }),
)("%s", async ([, text]) => {
  expect(await read("assets", text, WANTED)).toEqual(CLEAN);
});

test.for([
  ["a.tsv", `#fields mac owner last_seen\n${A} Ann Lee 1\n`, /^2: .*4 fields where the header has 3.*one tab/],
  ["a.csv", `mac,owner\n${A},Lee, Ann\n`, /^2: .*3 fields where the header has 2/],
  ["a.csv", `mac,owner\n${A},"Ann\n${B},Bo\n`, /^2: .*a quote is opened here and never closed/],
  ["a.csv", `mac,ownr\n${A},Ann\n`, /^1: .*"owner" is missing; the columns found are "mac", "ownr". Is "ownr" meant/],
  ["a.csv", "mac,owner,owner\n", /two columns are named "owner"/],
  ["a.xlsx", "PK\x03\x04", /save it as CSV/],
  ["a.json", `[\n{"mac": "${A}", "owner": "Ann"},\n{"mac": nope}\n]`, /^3: .*not JSON/],
  ["a.json", `[{"mac": "${A}", "owner": "Ann"}] x`, /not JSON/],
  ["a.json", `[{"id": 1234567890123456, "owner": "${"cut off ".repeat(20)}`, /never closed/],
  ["a.jsonl", `{"id": 1234567890123456, "owner": "${"cut off ".repeat(20)}`, /^1: row skipped: it is not JSON/],
  ["a.yaml", "- mac: a\n\towner: b\n", /indent with spaces/],
  ["a.yaml", `- mac: ${A}\n  owner: *zoë\n`, /^2: .*needs quotes: "\*zoë"/],
  ["a.yaml", "- <<: text\n", /aliases cannot be expanded/],
  ["a.yaml", `- &a { mac: ${A}, owner: *a }\n`, /^1: row skipped/],
  ["a.yaml", `- &a [x]\n- &b [${"*a,".repeat(50)}]\n- [${"*b,".repeat(50)}]\n`, /aliases cannot be expanded/],
] as const)("%s: a message for %j", async ([file, text, message]) => {
  expect(await read(file, text, WANTED)).toEqual({ rows: [], problems: [expect.stringMatching(message)] });
});

test("quoted fields hold separators and line breaks, and later lines keep their numbers", async () => {
  expect(await read("a.csv", `mac,owner\n${A},"Lee, ""Ann""\nIT"\nnope,Bo\n`, "mac:mac owner")).toEqual({
    rows: [[A, 'Lee, "Ann"\nIT']],
    problems: [expect.stringMatching(/^4: /)],
  });
});

test("Zeek's escapes are undone in its own files alone", async () => {
  const body = 'k\tv\ts\na\\x09b\t\\\\x41 "q"\ta\\x2cb,\n\\x23\t(empty)\t(empty)\n\\x2d\t-\t\\x28empty)\n';
  expect((await read("a", `#fields\t${body}`, "k v? s:string:vector")).rows).toEqual([
    ["a\tb", '\\x41 "q"', ["a,b", ""]],
    ["#", "", []],
    ["-", undefined, ["(empty)"]],
  ]);
  expect((await read("a", "k\tv\n\\\\nas\\x41\t-\n", "k v")).rows).toEqual([["\\\\nas\\x41", "-"]]);
});

test("a log's header says how it is spelt, and may change midway", async () => {
  const text = "#separator |\n#unset_field|NIL\n#fields|id.orig_h|n\n::1|NIL\n#close|x\n#fields|n|id.orig_h\n2|::2\n";
  expect((await read("a.log", text, "id.orig_h:addr n:count?")).rows).toEqual([
    ["::1", undefined],
    ["::2", 2],
  ]);
});

test.for(["#fields\t", "# "])(
  "a header that starts with %j counts, though the rows look like another tool's",
  async (start) => {
    for (const [key, value] of [
      [A, "Bo"],
      ["10.0.0.0/8", "Bo"],
      ["10.0.0.1", A],
    ]) {
      expect(await read("a", `${start}k\tv\n${key}\t${value}\n`, "k v")).toEqual({
        rows: [[key, value]],
        problems: [],
      });
    }
  },
);

test("files without a header", async () => {
  const list = await read("block.txt", "# feed\n10.0.0.0/8 # private\n\n192.0.2.1\n", "range:subnet");
  expect(list).toEqual({ rows: [["10.0.0.0/8"], ["192.0.2.1/32"]], problems: [] });
  const options = { header: ["mac", "owner", "last_seen"] };
  expect(await read("a", `${A};Ann Lee;1\n${B};Bo;2\n`, WANTED, { options })).toEqual(CLEAN);
  const raw = { reader: "raw", events: true, options: { record_separator: "%" } };
  expect((await read("a", "# a\n%%b%", "line", raw)).rows).toEqual([["# a\n"], [""], ["b"]]);
});

test("JSON keeps big numbers, and finds nested values", async () => {
  const text = '[{"n": 18446744073709551615, "geo": {"city": "Oslo, [x]"}, "tags": ["a"]}]';
  const { rows } = await read("a.json", text, "n:count geo.city tags:string:set");
  expect(rows).toEqual([[18446744073709551615n, "Oslo, [x]", ["a"]]]);
});

test("long JSON and YAML lists keep their line numbers", async () => {
  const each = (line: (i: number) => string) => Array.from({ length: 2000 }, (_, i) => line(i)).join("");
  const json = `{"hosts": [\n${each((i) => `{"n": ${i}, "pad": "${"x".repeat(600)}"},\n`)}{"n": "x"}]}`;
  const yaml = `# list\n${each((i) => `- n: ${i} # ${"x".repeat(600)}\n`)}- n: x\n`;
  for (const { rows, problems } of [await read("a.json", json, "n:count"), await read("a.yaml", yaml, "n:count")]) {
    expect(rows).toHaveLength(2000);
    expect(problems).toEqual([expect.stringMatching(/^2002: row skipped/)]);
  }
});

describe("encodings", () => {
  test("Windows-1252, also in one line of a UTF-8 file", async () => {
    const legacy = iconv.encode("“5 €”\n", "windows-1252");
    expect((await read("a", Buffer.concat([Buffer.from("k\n"), legacy]), "k")).rows).toEqual([["“5 €”"]]);
    const mixed = await read("a", Buffer.concat([Buffer.from("k\nZoë Müller-Süß\n"), legacy]), "k");
    expect(mixed).toEqual({ rows: [["Zoë Müller-Süß"], ["“5 €”"]], problems: [] });
  });

  test("another code page is reported until it is named", async () => {
    const bytes = iconv.encode("k\nПринтер\n", "windows-1251");
    expect((await read("a", bytes, "k")).problems).toEqual([expect.stringMatching(/^2: .*set the option encoding/)]);
    const named = await read("a", bytes, "k", { options: { encoding: "windows-1251" } });
    expect(named).toEqual({ rows: [["Принтер"]], problems: [] });
  });
});

describe.concurrent("SQLite", () => {
  const bytes = database(`CREATE TABLE a (n, ok, tags, note); CREATE TABLE b (x);
    INSERT INTO a VALUES (9007199254740993, 1, '["x,y"]', NULL), (2, 0, 'p,q', 'hi');`);
  const wanted = "n:count ok:bool tags:string:set note?";

  test("a query gives typed rows", async (context) => {
    expect((await read("a.db", bytes, wanted, { context, options: { query: "SELECT * FROM a" } })).rows).toEqual([
      [9007199254740993n, true, ["x,y"], undefined],
      [2, false, ["p", "q"], "hi"],
    ]);
  });

  test.for([
    [undefined, "the option query must say what to read; the tables are a, b"],
    ["SELECT * FROM c", "no such table: c"],
    ["DELETE FROM a RETURNING *", "the query must be a SELECT"],
    ["ATTACH 'other.db' AS other", "the query must be a SELECT"],
  ])("%s is refused", async ([query, message], context) => {
    const { problems } = await read("a.db", bytes, wanted, { context, options: { query } });
    expect(problems).toEqual([expect.stringContaining(`cannot be read: ${message}`)]);
  });

  test("an endless query is ended", async (context) => {
    const query = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n FROM c) SELECT count(*) AS n FROM c";
    const { problems } = await read("a.db", bytes, "n", {
      context,
      options: { query },
      sandbox: { command_timeout: 0.5 },
    });
    expect(problems).toEqual([expect.stringContaining("the query did not end within 0.5 s")]);
  });
});
