// What every writer must do, and that the input readers get back what it was given.
import { readdirSync, readlinkSync, rmSync, statSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readSource } from "../../src/input/file.ts";
import { runPass } from "../../src/input/pass.ts";
import { BUILT_IN_READERS, namedReader, recognise } from "../../src/input/readers/index.ts";
import { readLogFile } from "../../src/logging/reading/entries.ts";
import { BUILT_IN_WRITERS } from "../../src/logging/writers/index.ts";
import { DEFAULT_WRITER_OPTIONS, type WriterOptions } from "../../src/protocol/logs.ts";
import type { Atom, AtomKind, Cell, Column } from "../../src/protocol/types.ts";
import { bytesToString } from "../../src/text/bytes.ts";
import { parseAddr } from "../../src/values/addr.ts";
import { parseSubnet } from "../../src/values/subnet.ts";
import { newHome, SEEDED, unless } from "../support.ts";
import { column, gather } from "./rig.ts";

const AWKWARD = [
  ..."-#\\\t\n\r\0,;|\"'{[ é€😀\ufeff\u2028",
  "(empty)",
  "\\x41",
  "\\xff",
  "\\x5c",
  "NULL",
  "1234567890123456789",
];
const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...AWKWARD), maxLength: 4 }),
  fc.string({ unit: "binary", maxLength: 6 }),
  fc.uint8Array({ maxLength: 6 }).map((bytes) => bytesToString(Buffer.from(bytes))),
);
const whole = (min: bigint, max: bigint) =>
  fc.oneof(
    fc.nat(),
    fc.bigInt(min, max).map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n)),
  );
/** ASCII logs keep six decimals. */
const decimal = (min: number) => fc.integer({ min, max: 4e15 }).map((micro) => micro / 1e6);

const ATOMS: Record<AtomKind, fc.Arbitrary<Atom>> = {
  bool: fc.boolean(),
  int: whole(-(2n ** 63n), 2n ** 63n - 1n),
  count: whole(0n, 2n ** 64n - 1n),
  double: decimal(-4e15),
  time: decimal(0),
  interval: decimal(-4e15),
  string: text,
  enum: text,
  addr: fc.oneof(fc.ipV4(), fc.ipV6()).map((addr) => parseAddr(addr) as string),
  subnet: fc.tuple(fc.ipV4(), fc.nat(32)).map((parts) => parseSubnet(parts.join("/")) as string),
  // A log has a port's number alone.
  port: fc.nat(65535).map((port) => `${port}/unknown`),
  mac: fc.stringMatching(/^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/),
};

function cells({ kind, container }: Column): fc.Arbitrary<Cell> {
  const optional = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined });
  if (!container) return optional(ATOMS[kind]);
  const list =
    container === "set"
      ? fc.uniqueArray(ATOMS[kind], { maxLength: 3 })
      : fc.array(optional(ATOMS[kind]), { maxLength: 3 });
  // Zeek's format spells these two as it does an empty and an unset container.
  return optional(list.filter((elements) => elements.length !== 1 || (elements[0] ?? "") !== ""));
}

const EVERY_TYPE = (Object.keys(ATOMS) as AtomKind[]).flatMap((kind) =>
  ([undefined, "set", "vector"] as const).map((container) => column(`${kind}.${container ?? "one"}`, kind, container)),
);
const table = (columns: Column[], size: number) =>
  fc.tuple(fc.constant(columns), fc.array(fc.tuple(...columns.map(cells)), { minLength: size, maxLength: size }));
/** The first and last columns, and a lone one, have dangers of their own. */
const narrowTable = fc
  .shuffledSubarray(EVERY_TYPE, { minLength: 1, maxLength: 3 })
  .chain((columns) => table(columns, 5));

async function readAsInput(path: string, columns: Column[]) {
  const text = await readSource(path, {});
  const reader = namedReader(BUILT_IN_READERS, recognise(BUILT_IN_READERS, path, text));
  const rows: Cell[][] = [];
  const reading = await reader.read({ path, text, columns, options: {} });
  const { problems } = await runPass(reading, { name: path, columns, options: {} }, (row) => rows.push([...row]));
  expect(problems).toEqual([]);
  return rows;
}

describe.for<[string, Partial<WriterOptions>]>([
  ["ascii", {}],
  ["ascii", { gzip_level: 1, enable_utf_8: false }],
  ["ascii", { separator: "||", set_separator: ";", empty_field: "EMPTY", unset_field: "NULL" }],
  ["json", {}],
  ["json", { json_timestamps: "iso8601", json_include_unset_fields: true }],
  ["sqlite", {}],
])("the %s writer with %j", ([name, options]) => {
  const simple = [column("ts", "time"), column("ok", "bool"), column("tags", "string", "set"), column("n", "count")];
  const row: Cell[] = [1772370000.5, true, ["a,b", "\udcff"], 2n ** 64n - 1n];
  function open(columns = simple, path = "x", home = newHome()) {
    const writer = BUILT_IN_WRITERS[name]({ path, columns, options: { ...DEFAULT_WRITER_OPTIONS, ...options } });
    return { writer, file: home.path(path + writer.extension), home };
  }
  const read = async (file: string) => (await gather(readLogFile(file))).map(({ values }) => values);
  const values = { ts: 1772370000.5, ok: true, tags: ["a,b", "\udcff"], n: "18446744073709551615" };

  test("rows can be read after each append, which gives the file's size", async () => {
    const { writer, file } = open();
    expect(writer.append(file, [row], 0)).toBe(statSync(file).size);
    expect(await read(file)).toEqual([values]);
    expect(writer.append(file, [[1, false, [], undefined]], 0)).toBe(statSync(file).size);
    writer.finish(file, 1);
    expect(await read(file)).toEqual([values, { ts: 1, ok: false, tags: [] }]);
  });

  test("an append that fails adds no row", async () => {
    const { writer, file, home } = open();
    writer.append(file, [row], 0);
    expect(() => writer.append(file, [row, [1, true, 5, 1]], 0)).toThrow();
    expect(() => writer.append(home.path("missing", "x"), [row], 0)).toThrow();
    expect(await read(file)).toEqual([values]);
  });

  test("a file that was deleted is begun again, but not by finishing it", async () => {
    const { writer, file, home } = open(simple, "sqlite_master");
    writer.append(file, [row], 0);
    rmSync(file);
    writer.finish(file, 1);
    expect(home.list()).toEqual([]);
    writer.append(file, [row], 0);
    expect(await read(file)).toEqual([values]);
  });

  test("no file stays open", (context) => {
    unless(context, process.platform !== "linux" && "open files are listed in /proc");
    const { writer, file } = open();
    writer.append(file, [row], 0);
    const links = readdirSync("/proc/self/fd").map((fd) => `/proc/self/fd/${fd}`);
    expect(
      links.filter((link) => statSync(link, { throwIfNoEntry: false })).map((link) => readlinkSync(link)),
    ).not.toContain(file);
  });

  test("the input readers read back the same values", async () => {
    const home = newHome();
    async function roundTrip([columns, rows]: [Column[], Cell[][]]) {
      const { writer, file } = open(columns, "x", home);
      rmSync(file, { force: true });
      writer.append(file, rows, 0);
      writer.finish(file, 1);
      expect(await readAsInput(file, columns)).toEqual(rows);
      expect(await read(file)).toHaveLength(rows.length);
    }
    // Each read of a database starts a process.
    const wide = { ...SEEDED, numRuns: Math.ceil(SEEDED.numRuns / 200), endOnFailure: true };
    await fc.assert(fc.asyncProperty(table(EVERY_TYPE, 100), roundTrip), wide);
    if (name !== "sqlite")
      await fc.assert(fc.asyncProperty(narrowTable, roundTrip), { ...wide, numRuns: 50 * wide.numRuns });
  });
});
