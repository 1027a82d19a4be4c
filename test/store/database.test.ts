import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Failure } from "../../src/errors.ts";
import { openSqlite } from "../../src/sqlite.ts";
import { openForReading, openForWriting } from "../../src/store/database.ts";
import { HomeInUse, lockState } from "../../src/store/lock.ts";
import { Store } from "../../src/store/store.ts";
import { NO_LAB } from "../lab/namespaces.ts";
import { eventually, newHome, unless } from "../support.ts";

const STEPS = ["CREATE TABLE a (x); INSERT INTO a VALUES (1)", "ALTER TABLE a ADD COLUMN y DEFAULT 2"];

/** A home with a state file of some pages. */
function homeWithState() {
  const home = newHome();
  const store = Store.forWriting(home.path("state"));
  store.setFact("long", "x".repeat(50_000));
  store.close();
  return { home, folder: home.path("state"), file: home.path("state", "lanwarden.db") };
}

const sql = (text: string) => (file: string) => openSqlite(file).exec(text).close();
const bytes = (change: (old: Buffer) => Buffer | string) => (file: string) =>
  writeFileSync(file, change(readFileSync(file)));

describe("a state file", () => {
  test("keeps what was committed, in WAL mode", () => {
    const store = Store.forWriting(homeWithState().folder);
    expect(() =>
      store.transaction(() => {
        store.setFact("long", 1);
        throw new Error("undone");
      }),
    ).toThrow("undone");
    expect([store.fact<string>("long")?.length, store.fact("other")]).toEqual([50_000, undefined]);
    expect(store.database.pragma("journal_mode", { simple: true })).toBe("wal");
    store.close();
  });

  test.for([
    ["newer", sql("PRAGMA user_version = 999"), "was written by a newer lanwarden (format 999;"],
    ["another program's", sql("PRAGMA application_id = 0"), "is not a lanwarden database"],
    ["text", bytes(() => "ip,mac\n".repeat(100)), "is damaged (file is not a database)"],
    ["cut short", bytes((old) => old.subarray(0, 10_000)), "is damaged"],
    ["overwritten in part", bytes((old) => old.fill(0xaa, 16_384)), "is damaged"],
    ["without a table", sql("DROP TABLE facts"), "is damaged (the table facts is missing)"],
  ] as const)("that is %s is refused untouched", ([, spoil, message]) => {
    const { folder, file } = homeWithState();
    spoil(file);
    const before = readFileSync(file);
    for (const use of [() => Store.forWriting(folder), () => Store.forReading(folder).fact("long")]) {
      expect(use).toThrow(Failure);
      expect(use).toThrow(`${file} ${message}`);
    }
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  test("that is missing or empty reads as nothing, and reading makes none", () => {
    const home = newHome({ "empty/lanwarden.db": "" });
    for (const folder of ["empty", "missing"]) expect(Store.forReading(home.path(folder)).hosts.devices()).toEqual([]);
    expect([home.list(), home.read("empty/lanwarden.db")]).toEqual([["empty"], ""]);
  });
});

describe("migrations", () => {
  function older() {
    const file = newHome().path("old.db");
    openForWriting(file, STEPS.slice(0, 1)).close();
    return file;
  }

  test("run once each, and keep the data", () => {
    const file = older();
    openForWriting(file, STEPS).close();
    const database = openForWriting(file, STEPS);
    expect(database.prepare("SELECT * FROM a").all()).toEqual([{ x: 1, y: 2 }]);
    database.close();
  });

  test("are made in memory for a reader", () => {
    const file = older();
    const before = readFileSync(file);
    expect(openForReading(file, STEPS).prepare("SELECT * FROM a").all()).toEqual([{ x: 1, y: 2 }]);
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  test("are all undone if one fails", () => {
    const file = older();
    expect(() => openForWriting(file, [...STEPS, "NONSENSE"])).toThrow(`cannot write ${file}`);
    expect(openForReading(file, STEPS.slice(0, 1)).prepare("SELECT * FROM a").all()).toEqual([{ x: 1 }]);
  });
});

describe("a home", () => {
  test("has one holder at a time", () => {
    const folder = newHome().path("state");
    const unlock = lockState(folder);
    expect(() => lockState(folder, 0)).toThrow(HomeInUse);
    unlock();
    expect(() => lockState(folder, 0)()).not.toThrow();
  });

  test("refuses a second monitor, until the first is killed", async (context) => {
    unless(context, NO_LAB);
    const home = newHome();
    const first = home.start(["run"]);
    await eventually(() => home.log("loaded_scripts").length > 0);
    const second = await home.run(["run", "--once"]);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("another lanwarden is already running") });
    expect(home.list("logs")).toEqual(["current"]);
    await first.stop("SIGKILL");
    expect(() => lockState(home.path("state"))()).not.toThrow();
  });
});
