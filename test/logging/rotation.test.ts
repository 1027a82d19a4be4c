import { mkdirSync, readFileSync, rmSync, truncateSync, utimesSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { expire } from "../../src/logging/expiry.ts";
import { at, KINDS, Rig } from "./rig.ts";

describe("rotation", () => {
  test("is on the hour, under the opening day, and an idle hour leaves no file", async () => {
    const rig = new Rig("2026-03-01T23:12:05Z");
    rig.write(2);
    await rig.pass(3 * 3600);
    rig.write();
    expect(rig.files()).toEqual(["2026-03-01/x.23:12:05-00:00:00.log.gz", "current/x.log"]);
    expect(rig.text(rig.files()[0])).toMatch(/#open\t2026-03-01-23-12-05\n.*\n0\n1\n#close\t2026-03-02-00-00-00\n$/s);
  });

  test("a filter's own interval counts, and 0 is never", async () => {
    const rig = new Rig("2026-03-01T10:07:00Z", { rotate: 0 });
    rig.declare({ id: 2, path: "y", rotate: 900 });
    rig.write(1, 1);
    rig.write(1, 2);
    await rig.pass(7200);
    expect(rig.files()).toEqual(["2026-03-01/y.10:07:00-10:15:00.log.gz", "current/x.log"]);
  });

  test("by size, many files of one second keep their order", async () => {
    const rig = new Rig("2026-03-01T23:59:55Z", { rotate_size: 1 });
    for (let i = 0; i < 12; i++) {
      rig.write();
      if (i % 5 === 0) await rig.pass(0);
    }
    expect(await rig.read()).toEqual(rig.all());
    await rig.pass(0);
    expect(rig.files()).toHaveLength(12);
    expect(await rig.read()).toEqual(rig.all());
  });

  test("new columns begin a new file, and a reload with the same ones does not", async () => {
    const rig = new Rig("2026-03-01T10:00:00Z");
    rig.write();
    rig.declare({ id: 2 });
    rig.write(1, 2);
    rig.declare({ id: 3, columns: [{ name: "m", kind: "count", optional: false }] });
    rig.write(1, 3);
    await rig.pass(0);
    expect(rig.files().map((file) => /#fields\t(\w).*count\n([\d\n]*)/s.exec(rig.text(file))?.slice(1))).toEqual([
      ["n", "0\n1\n"],
      ["m", "2\n"],
    ]);
  });

  test.for([
    ["spring", "2026-03-29T00:00:00Z", 3600, 4],
    ["autumn", "2026-10-24T23:00:00Z", 3600, 4],
    ["autumn", "2026-10-24T23:00:00Z", 900, 16],
    ["autumn", "2026-10-24T20:00:00Z", 86400, 2],
  ] as const)(
    "across the change in %s (from %s, each %d s) every row is in one file",
    async ([, start, rotate, count]) => {
      const rig = new Rig(start, { rotate }, "Europe/Berlin");
      for (let i = 0; i < 48; i++) {
        rig.write();
        await rig.pass(300);
      }
      expect(rig.files()).toHaveLength(count);
      expect(await rig.read()).toEqual(rig.all());
    },
  );

  test.for([-3600, -86400, 7200])("a clock step of %d s loses no row, and the hour is kept", async (step) => {
    const rig = new Rig("2026-03-01T10:00:00Z");
    for (let i = 0; i < 18; i++) {
      if (i === 9) rig.step = step;
      rig.write();
      await rig.pass(600);
    }
    expect((await rig.read()).sort((a, b) => Number(a) - Number(b))).toEqual(rig.all());
    expect(rig.files()).toHaveLength(4);
    expect(rig.notices).toEqual([]);
  });

  test("an archive of the same name is never overwritten", async () => {
    const rig = new Rig("2026-03-01T10:00:00Z");
    rig.home.write({ "logs/2026-03-01/x.10:00:00-11:00:00.log.gz": gzipSync("precious") });
    rig.write();
    await rig.pass(3600);
    expect(rig.files().map((file) => [file.slice(11), rig.text(file).slice(0, 8)])).toEqual([
      ["x.10:00:00-11:00:00.log.gz", "precious"],
      ["x.10:00:00-11:00:01.log.gz", "#separat"],
    ]);
  });

  test.for([".rotating", "2026-03-01"])(
    "with a file in the place of %s: one notice, and it mends itself",
    async (name) => {
      const rig = new Rig("2026-03-01T10:59:00Z", { rotate_size: 1 });
      rig.home.write({ [`logs/${name}`]: "" });
      for (let i = 0; i < 30; i++) {
        rig.write();
        await rig.pass(5);
      }
      expect(rig.notices.map(({ note }) => note)).toEqual(["Monitor::Rotation_Failed"]);
      // Rotation is tried each minute, and not with each row.
      expect(rig.home.read("logs/current/x.log").split("#close").length).toBeLessThan(5);
      expect(await rig.read()).toEqual(rig.all());
      rmSync(rig.home.path("logs", name));
      await rig.pass(60);
      expect(rig.files().filter((file) => !file.startsWith("2026-"))).toEqual([]);
      expect(await rig.read()).toEqual(rig.all());
    },
  );

  test("the post-processor gets each archive, with no shell; its failure is a notice", async () => {
    const script = "fs.writeFileSync('args', process.argv.slice(1).join()); console.error('no route'); process.exit(3)";
    const rig = new Rig("2026-03-01T10:00:00Z", { postprocess: [process.execPath, "-e", script, "$HOME; x"] });
    rig.write();
    await rig.pass(3600);
    expect(rig.home.read("args")).toBe(`$HOME; x,${rig.root}/2026-03-01/x.10:00:00-11:00:00.log.gz`);
    expect(rig.notices).toMatchObject([
      { note: "Monitor::Postprocess_Failed", msg: expect.stringContaining("status 3: no route") },
    ]);
  });
});

describe("after a crash", () => {
  test.for(KINDS)("what the %s writer left is archived", async ([, settings]) => {
    const rig = new Rig("2026-03-01T10:00:00Z", settings);
    rig.write(3);
    rig.restart();
    await rig.pass(0);
    expect(rig.files()).toEqual([expect.stringMatching(/^\d{4}-\d\d-\d\d\/x\./)]);
    expect(await rig.read()).toEqual([0, 1, 2]);
  });

  test.for(KINDS.slice(0, 3))("a %s log that is torn anywhere keeps its whole lines", async ([, settings]) => {
    const rig = new Rig("2026-03-01T10:00:00Z", settings);
    rig.write(100);
    const file = `logs/${rig.files()[0]}`;
    const first = readFileSync(rig.home.path(file)).length;
    rig.write(3);
    const whole = readFileSync(rig.home.path(file));
    let kept = 100;
    for (let size = first; size <= whole.length; size++) {
      rmSync(rig.root, { recursive: true });
      rig.home.write({ [file]: whole });
      truncateSync(rig.home.path(file), size);
      rig.restart();
      await rig.pass(0);
      const rows = await rig.read();
      expect(rows).toEqual(rig.all().slice(0, Math.max(kept, rows.length)));
      kept = rows.length;
    }
    expect([kept, rig.reports]).toEqual([103, []]);
  });

  const log = "#fields\tn\n#types\tcount\n0\n";
  test.for<Record<string, string | Buffer>>([
    { "": log },
    { "": log, ".part": "torn" },
    { "": log, ".done": gzipSync(log) },
    { ".done": gzipSync(log) },
  ])("archiving that stopped at step %# is finished", async (files) => {
    const rig = new Rig("2026-03-01T10:00:00Z");
    await rig.pass(0);
    for (const [suffix, bytes] of Object.entries(files))
      rig.home.write({ [`logs/.rotating/x__0__60__.log${suffix}`]: bytes });
    expect(await rig.read()).toEqual([0]);
    rig.restart();
    await rig.pass(0);
    expect(rig.files()).toEqual(["1970-01-01/x.00:00:00-00:01:00.log.gz"]);
    expect(await rig.read()).toEqual([0]);
  });
});

describe("expiry", () => {
  const DAY = 86400;

  test("goes by age, then by size, and leaves other files alone", async () => {
    const rig = new Rig("2026-03-10T10:00:00Z");
    const archive = (day: number) => `2026-03-0${day}/x.10:00:00-11:00:00.log.gz`;
    for (const day of [1, 2, 7, 8, 9]) {
      rig.home.write({ [`logs/${archive(day)}`]: "0123456789" });
      // As a restore leaves them.
      utimesSync(rig.home.path("logs", archive(day)), 0, at("2026-03-10T09:00:07Z"));
    }
    rig.home.write({ "logs/2026-03-02/notes.txt": "mine" });
    await expire(rig.root, { keep: 5 * DAY, keep_size: 0 }, at("2026-03-10T10:00:00Z"));
    expect(rig.files()).toEqual(["2026-03-02/notes.txt", ...[7, 8, 9].map(archive)]);
    await expire(rig.root, { keep: 0, keep_size: 25 }, at("2026-03-10T10:00:00Z"));
    expect(rig.home.list("logs")).toEqual(["2026-03-02", "2026-03-08", "2026-03-09"]);
  });

  test("a log that was open for long is as old as its last row", async () => {
    const rig = new Rig("2026-01-01T10:00:00Z", { rotate: 60 * DAY, keep: 7 * DAY });
    rig.write();
    rig.step = 60 * DAY;
    await rig.pass(10);
    expect(await rig.read()).toEqual([0]);
    rig.step += 8 * DAY;
    await rig.pass(3700);
    expect(rig.files()).toEqual([]);
  });
});

describe("an unwritable folder", () => {
  test.for(KINDS)("holds up %s rows, raises one notice, and is left behind unaided", async ([, settings]) => {
    const rig = new Rig("2026-03-01T10:59:00Z", settings);
    rig.home.write({ "logs/current": "" });
    for (let i = 0; i < 20; i++) {
      rig.write();
      await rig.pass(10);
    }
    expect(rig.logs.trouble).toMatch(/^cannot write .*current\/x\./);
    rmSync(rig.home.path("logs/current"));
    await rig.pass(4);
    expect(await rig.read()).toEqual(rig.all());
    expect(rig.notices.map(({ note }) => note)).toEqual(["Monitor::Log_Failed"]);
    expect([rig.logs.trouble, ...rig.reports]).toEqual([undefined, "logs can be written again; no row was lost"]);
  });

  test("the backlog is bounded from the first batch on, and leaves room for other logs", async () => {
    const rig = new Rig("2026-03-01T10:00:00Z");
    rig.home.write({ "logs/current": "" });
    rig.declare({ id: 2, path: "notice" });
    rig.write(100_005);
    rig.write(2);
    rig.write(1, 2);
    expect(rig.logs.dropped).toBe(7);
    rmSync(rig.home.path("logs/current"));
    mkdirSync(rig.home.path("logs/current"));
    await rig.pass(4);
    expect([rig.home.log("x").length, rig.home.log("notice").length]).toEqual([100_000, 1]);
    expect(rig.reports).toEqual(["logs can be written again; 7 rows had to be dropped"]);
  });

  test("a stop tells how many rows never reached a file", () => {
    const rig = new Rig("2026-03-01T10:00:00Z");
    rig.home.write({ "logs/current": "" });
    rig.write(3);
    expect(rig.logs.close()).toBe(3);
  });
});
