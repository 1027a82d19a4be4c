import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { LineParser } from "../../../src/logging/reading/lines.ts";
import { readLog } from "../../../src/logging/reading/series.ts";
import { SEEDED } from "../../support.ts";
import { at, KINDS, Rig } from "../rig.ts";

/** Gives what reads on until the log has no more for now. */
function follow(rig: Rig) {
  const warn = (message: string) => void rig.reports.push(message);
  const batches = readLog(rig.root, "x", { since: -Infinity, follow: true, warn })[Symbol.asyncIterator]();
  onTestFinished(async () => void (await batches.return?.()));
  return async () => {
    const numbers: unknown[] = [];
    for (let { value } = await batches.next(); value.length > 0; { value } = await batches.next())
      for (const { values } of value) numbers.push(values.n);
    return numbers;
  };
}

test.for(KINDS)("a %s log is followed from before its first row, and through a rotation", async ([, settings]) => {
  const rig = new Rig("2026-03-01T10:00:00Z", settings);
  const next = follow(rig);
  expect(await next()).toEqual([]);
  rig.write(2);
  expect(await next()).toEqual([0, 1]);
  rig.write();
  await rig.pass(3600);
  rig.write();
  expect(await next()).toEqual([2, 3]);
  expect(rig.reports).toEqual([]);
});

test("half a line or half a gzip member waits for its rest", async () => {
  const rig = new Rig("2026-03-01T10:00:00Z");
  await rig.pass(0);
  const next = follow(rig);
  const packed = Buffer.concat([gzipSync('{"n":1}\n'), gzipSync('{"n":2}\n')]);
  rig.home.write({ "logs/current/x.log": '{"n":0}\n{"n', "logs/current/x.log.gz": packed.subarray(0, -20) });
  const first = await next();
  rig.home.write({ "logs/current/x.log": '{"n":0}\n{"n":3}\n', "logs/current/x.log.gz": packed });
  expect([...first, ...(await next())].sort()).toEqual([0, 1, 2, 3]);
  expect(rig.reports).toEqual([]);
});

test.for(KINDS)("a rotation while a %s log is read repeats and loses nothing", async ([, settings]) => {
  const rig = new Rig("2026-03-01T10:00:00Z", settings);
  rig.write();
  await rig.pass(3600);
  rig.write();
  const numbers: unknown[] = [];
  for await (const entries of readLog(rig.root, "x", { since: 0, follow: false, warn: expect.unreachable })) {
    numbers.push(...entries.map(({ values }) => values.n));
    await rig.pass(3600);
  }
  expect(numbers).toEqual([0, 1]);
});

test("archives from before --since are not opened", async () => {
  const rig = new Rig("2026-03-01T10:00:00Z");
  for (let i = 0; i < 3; i++) {
    rig.write();
    await rig.pass(86400);
  }
  expect(await rig.read("x", at("2026-03-02T10:30:00Z"))).toEqual([1, 2]);
});

test.for([{ tsv: true }, { tsv: true, separator: ";" }, { meta_prefix: "//", separator: "," }])(
  "a log written with %j is understood",
  async (options) => {
    const rig = new Rig("2026-03-01T10:00:00Z", { options });
    const columns = ["ts", "n"].map((name) => ({ name, kind: "time" as const, optional: false }));
    rig.declare({ columns });
    rig.logs.write([{ numbers: Float64Array.of(1, 5, 7), text: "" }]);
    expect((await rig.read()).map(Number)).toEqual([7]);
  },
);

test("what cannot be read is named, and the rest still is", async () => {
  const rig = new Rig("2026-03-01T10:00:00Z");
  await rig.pass(0);
  rig.home.write({
    "logs/2026-02-01/x.10:00:00-11:00:00.log.gz": gzipSync("5\t6\n7\t8\n"),
    "logs/2026-02-02/x.10:00:00-11:00:00.log.gz": gzipSync("#fields\tn\n#types\tcount\n1\t1\n2\n").subarray(0, -4),
    "logs/current/x.log": '{"n":3}\n{"n":\n{"n":4}\n',
  });
  expect(await rig.read()).toEqual([2, 3, 4]);
  expect(rig.reports.map((line) => line.replace(/^\S+\/x\.[^l]*/, ""))).toEqual([
    "log.gz: it has no header to name its columns",
    "log.gz:3: row skipped: it has 2 fields where the header has 1",
    "log.gz: gzip: unexpected end of file",
    "log:2: row skipped: it is not a JSON object",
  ]);
});

test("after a header, any text gives rows or warnings", () => {
  const pieces = fc.constantFrom(...'\n\t#{}",-\\1', "#fields\t", "#types\t", "#separator ", "set[", "time", "null");
  fc.assert(
    fc.property(fc.constantFrom("#\n", "{}\n"), fc.string({ unit: pieces, maxLength: 40 }), (start, text) => {
      let skipped = 0;
      const { length } = new LineParser(() => skipped++).parse(`${start}${text}\n`);
      expect(length + skipped).toBeLessThanOrEqual(text.split("\n").length + 1);
    }),
    SEEDED,
  );
});
