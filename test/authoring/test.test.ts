import { describe, expect, test } from "vitest";
import { assert } from "../../scripts/test/assert.ts";
import { arp, pcap } from "../lab/frames.ts";
import { newHome } from "../support.ts";

const HEAD = `import { Input, Log, Notice, every, now, on, print, t } from "lanwarden"; import { assert, test } from "lanwarden/test"; const a = { mac: "00:1b:63:00:00:01", ip: "192.168.1.5" };`;

describe.concurrent("lanwarden test", () => {
  test("hosts, captures, tables and time drive the policy", async (context) => {
    const script = `${HEAD}
      const owners = Input.table({ source: "owners.csv", mode: "reread", key: { mac: t.mac }, value: { who: t.string } });
      let hours = 0;
      every("1h", () => hours++);
      on("host_down", ({ host }) => Notice.raise({ note: "A::Gone", msg: owners.get(host.mac)?.who, actions: ["email"] }));
      test("all steps", { settings: { "discovery.down_after": "5min", "mail.to": "me@example.org" } }, async (lan) => {
        await lan.join(a);
        await lan.advance("2d");
        assert.equal([hours, lan.notices()], [48, []]);
        await lan.write("owners.csv", "mac,who\\n00-1B-63-00-00-01,Ada\\n");
        await lan.leave(a.ip);
        await lan.advance("4min");
        assert.equal(lan.mails(), []);
        await lan.advance("2min");
        assert.like(lan.mails(), [{ to: ["me@example.org"], subject: /Ada/ }]);
        assert.like(lan.notices(), [{ note: "A::Gone" }]);
        await lan.replay("one.pcap");
        assert.like(lan.log("hosts"), [{ event: "new" }, { event: "down" }, { event: "new", ip: "192.168.1.9" }]);
      });
      test("a fresh realm, in its own zone", { start: "2026-07-01 03:00", timeZone: "Europe/Berlin" }, (lan) => {
        assert.equal([hours, owners.size, lan.log("hosts")], [0, 0, []]);
        assert.equal([new Date(now() * 1000).getHours(), new Date(now() * 1000).getUTCHours()], [3, 1]);
      });`;
    const capture = pcap([[1000, arp("00:1b:63:00:00:09", "192.168.1.9")]]);
    const home = newHome(
      { "site/a.test.ts": script, "site/owners.csv": "mac,who\n", "site/one.pcap": capture },
      context,
    );
    const { code, stdout } = await home.run(["test"]);
    expect(stdout).toMatch(/^ok .*\nok .*\n2 tests passed\n$/);
    expect([code, home.read("site/owners.csv"), home.list()]).toEqual([0, "mac,who\n", ["site"]]);
  });

  test("each way to fail says where and why", async (context) => {
    const cases: [body: string, said: RegExp][] = [
      [`(lan) => { print("clue"); assert.equal(1, 2); }`, /a.test.ts:2\n.*expected 2\n +but got {2}1\n.*clue/s],
      [`async (lan) => { on("host_new", () => a.b.c); await lan.join(a); }`, /a.test.ts:3\n.*TypeError/s],
      [`(lan) => { lan.join(a); }`, /is an await missing/],
      [`(lan) => lan.join({ mac: "nonsense" })`, /a.test.ts:5\n.*"nonsense" is not a device's MAC/s],
      [`() => new Promise(() => {})`, /never comes/],
      [`(lan) => lan.replay("../one.pcap")`, /outside site/],
      [`{ settings: { "sandbox.read": "." } }, () => {}`, /cannot change packages, or which files/],
      [`{ settings: { "packages.native": "@a/b" } }, () => {}`, /cannot change packages, or which files/],
      [`{ setings: {} }, () => {}`, /did you mean settings\?/],
    ];
    const script = [HEAD, ...cases.map(([body], i) => `test("case ${i}", ${body});`)].join("\n");
    const home = newHome({ "site/a.test.ts": script, "site/b.test.js": "(", "one.pcap": pcap([]) }, context);
    const { code, stdout } = await home.run(["test"]);
    const expected = [...cases.map(([, said]) => said), /b.test.js:1\n.*SyntaxError.*0 tests passed, 10 failed/s];
    expect(stdout.split(/^FAIL /m).slice(1)).toEqual(expected.map((said) => expect.stringMatching(said)));
    expect(code).toBe(1);
  });

  test("a baseline is written by --update, holds in any zone, and shows what differs", async (context) => {
    const script = `${HEAD} test("Joins: one", async (lan) => { await lan.join(a); lan.baseline("hosts"); }); test("other", () => assert.ok(0));`;
    const home = newHome({ "site/a.test.ts": script }, context);
    const run = (zone: string, ...flags: string[]) =>
      home.run(["test", "--grep", "Joins", ...flags], { env: { TZ: zone } });
    const file = "site/baselines/a/joins-one/hosts.log";
    expect((await run("Asia/Tokyo", "--update")).code).toBe(0);
    expect(home.rows(file)).toMatchObject([{ ts: "1767614400.000000", ip: "192.168.1.5" }]);
    home.write({ [file]: home.read(file).replaceAll("\n", "\r\n") });
    expect((await run("America/Denver")).code).toBe(0);
    home.write({ [file]: home.read(file).replace("192.168.1.5", "192.168.1.6") });
    expect((await run("UTC")).stdout).toMatch(
      /differs from site\/baselines.*log:8.*expected .*1\.6\t.*but got .*1\.5\t/s,
    );
  });
});

describe("assert", () => {
  test.for<[unknown, unknown]>([
    [Number.NaN, null],
    [Infinity, -Infinity],
    [new Date(0), new Date(1)],
    [new Error("a"), new Error("b")],
    [() => 1, undefined],
    [1n, 1],
    ["1", 1],
    [{ a: 1, b: 2 }, { a: 1 }],
  ])("equal tells %s from %s", ([actual, expected]) => {
    assert.equal(actual, actual);
    expect(() => assert.equal(actual, expected)).toThrow("but got");
  });

  test("like allows more fields, but no more items", () => {
    const pattern = /b/g;
    assert.like([{ x: "ab", y: 1 }, { x: "b" }], [{ x: pattern }, { x: pattern }]);
    assert.like(new Set([1]), [1]);
    for (const expected of [[], [2], new Set([2]), new Date(0), { x: 1 }])
      expect(() => assert.like([1], expected)).toThrow("but got");
    expect(() => assert.equal(Promise.resolve(), {})).toThrow("await");
  });
});
