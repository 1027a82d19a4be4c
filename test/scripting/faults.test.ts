import { describe, test } from "vitest";
import { execAll } from "./scripts.ts";

/** Handles each event once before the faulty script, and once after it. */
const GOOD = `const log = Log.stream("Seen::LOG", { n: t.count });
  on("beat", ({ n }) => print("before", n), { priority: 1 });
  on("beat", ({ n }) => log.write({ n }), { priority: -1 });
  on("init", () => print("init"));
  on("done", () => print("done"));
  print("loaded");`;
const FROM_INIT = `on("init", () => { for (const n of [1, 2, 3]) emit("beat", { n }); });`;
const FROM_TIMERS = `let n = 0; const beat = () => { emit("beat", { n: ++n }); if (n < 3) schedule(0.02, beat); }; schedule(0, beat);`;
const ALL = ["loaded", "init", "before 1", "before 2", "before 3", "done"];
const SHORT = ["sandbox.timeout=500ms"];
const SMALL = ["sandbox.timeout=60s", "sandbox.memory=32MB"];

const failing = (body: string) => `
  on("beat", ({ n }) => { if (n < 2) return;
    ${body}
  });`;

describe.concurrent("a script that fails", () => {
  test("is named with the line that threw, and stays on", async (context) => {
    const bodies = {
      "throw.ts": [`throw new RangeError("no");`, "RangeError: no"],
      "text.ts": [`throw "no";`, 'threw "no"', 2],
      "returned.ts": [`return (async () => { await 0; throw new Error("no"); })();`, "Error: no"],
      "floating.ts": [`void (async () => { await 0; throw new Error("no"); })();`, "unhandled rejection: Error: no"],
      "chain.ts": [
        `Promise.resolve().then(() => null.x);`,
        "unhandled rejection: TypeError: cannot read property 'x' of null",
      ],
      "reject.ts": [`Promise.reject(7);`, "unhandled rejection: threw 7", 2],
      "recursion.ts": [`const deeper = () => deeper() + 1; deeper();`, "InternalError: stack overflow"],
      "json.ts": [`JSON.parse("[".repeat(200000));`, "SyntaxError: stack overflow"],
      "getter.ts": [
        `throw Object.defineProperty(new Error(), "message", { get() { throw 1; } });`,
        "threw something that cannot be printed",
        2,
      ],
    } as const;
    const scripts = Object.fromEntries(Object.entries(bodies).map(([name, [body]]) => [name, failing(body)]));
    const run = await execAll(context, { "good.ts": GOOD + FROM_INIT, ...scripts });
    const once = Object.entries(bodies).map(([name, [, message, line = 3]]) => `${name}:${line} ${message}`);
    context.expect(run).toMatchObject({ code: 0, printed: ALL, reports: [...once, ...once], notices: [] });
    context.expect(run.home.rows("out/seen.log")).toHaveLength(3);
  });

  test("is not reported for a rejection that it handles", async (context) => {
    const run = await execAll(context, {
      "main.ts": `const fail = async () => { throw new Error("no"); };
        Promise.reject(new Error("at load"));
        on("init", async () => {
          try { await fail(); } catch { print("caught"); }
          const later = fail();
          await 0;
          await later.catch(() => print("later"));
          print((await Promise.allSettled([fail(), fail()])).length);
        });`,
    });
    context.expect(run.printed).toEqual(["caught", "later", "2"]);
    context.expect(run.reports).toEqual(["main.ts:2 unhandled rejection: Error: at load"]);
  });

  test("is reported ten times a minute, and then counted", async (context) => {
    const { reports } = await execAll(context, {
      "main.ts": `on("e", () => { throw new Error("x".repeat(5000)); }); for (let i = 0; i < 500; i++) emit("e");`,
    });
    context.expect(reports).toHaveLength(11);
    context.expect(reports[0].length).toBeLessThan(2100);
    context.expect(reports[10]).toBe("main.ts:1 and 490 more reports from this line");
  });
});

describe.concurrent("a script that hangs or breaks the realm", () => {
  const TIMEOUT = "ran for longer than sandbox.timeout";
  const STUCK = "could not be interrupted";
  const MEMORY = "ran out of memory (sandbox.memory is 32 MB)";

  test.for([
    ["a loop", `for (;;) try { for (;;); } catch {}`, "[23]", TIMEOUT, FROM_INIT],
    ["a regular expression", `/(a+)+b/.test("a".repeat(50));`, 3, TIMEOUT, FROM_TIMERS],
    ["a loop after an await", `return (async () => { await 0; for (;;); })();`, 3, TIMEOUT, FROM_INIT],
    ["endless promises", `void (async () => { for (;;) await 0; })();`, "[23]", TIMEOUT, FROM_INIT],
    ["overflowing the host's stack", `eval("(".repeat(100000));`, 2, "broke the sandbox", FROM_INIT],
    ["a built-in", `new Array(2 ** 32 - 1).indexOf(1);`, 2, STUCK, FROM_TIMERS],
    [
      "large strings",
      `const all = []; for (;;) all.push("x".repeat(1 << 20) + all.length + "");`,
      2,
      MEMORY,
      FROM_INIT,
    ],
    [
      "typed arrays",
      `const all = []; for (;;) try { all.push(new Uint8Array(1 << 20)); } catch {}`,
      2,
      MEMORY,
      FROM_TIMERS,
    ],
  ] as const)(
    "by %s is switched off, and others get each event once",
    async ([, body, line, cause, source], context) => {
      const run = await execAll(
        context,
        { "good.ts": GOOD + source, "bad.ts": failing(body) },
        ...([TIMEOUT, STUCK].includes(cause) ? SHORT : SMALL),
      );
      const { expect } = context;
      expect(run).toMatchObject({ code: 0, printed: ALL });
      expect(run.home.rows("out/seen.log").map(({ n }) => n)).toEqual(["1", "2", "3"]);
      expect(run.reports).toEqual([expect.stringMatching(`^bad.ts:${line} .*the script is switched off$`)]);
      expect(run.reports[0]).toContain(cause);
      expect(run.notices).toEqual([`Monitor::Script_Disabled ${run.reports[0]}`]);
    },
  );

  const HOG = `const all = []; for (;;) all.push(new Uint8Array(1 << 20));`;

  test("does not make rows that were read come again", async (context) => {
    const run = await execAll(
      context,
      {
        "beats.tsv": "#fields\tn\n1\n2\n",
        "good.ts": `${GOOD} Input.events({ source: "beats.tsv", fields: { n: t.count }, onRow: (row) => emit("beat", row) });
          on("input_done", () => schedule(0.05, () => emit("beat", { n: 3 })));`,
        "bad.ts": `on("beat", ({ n }) => { if (n === 3) { ${HOG} } });`,
      },
      ...SMALL,
    );
    context
      .expect(run)
      .toMatchObject({ code: 0, printed: ALL, notices: [context.expect.stringContaining("bad.ts:1")] });
  });

  test("in onChange at the start, or in done, repeats nothing", async (context) => {
    const run = await execAll(
      context,
      {
        "keys.tsv": "#fields\tk\na\n",
        "good.ts": GOOD + FROM_INIT,
        "first.ts": `Input.table({ source: "keys.tsv", key: { k: t.string }, value: {}, onChange() { ${HOG} } });`,
        "last.ts": `on("done", () => { ${HOG} });`,
      },
      ...SMALL,
    );
    context.expect(run).toMatchObject({ code: 0, printed: ALL });
    context.expect(run.notices.map((line) => line.split(" ")[1])).toEqual(["first.ts:1", "last.ts:1"]);
  });

  test("is the one that is blamed, whoever has called or woken it", async (context) => {
    const run = await execAll(
      context,
      {
        "good.ts": `globalThis.woken = new Promise((wake) => on("init", () => wake()));
          on("init", () => { Notice.raise({ note: "Site::Test", msg: "raised" }); print("went on"); });
          on("done", () => print("done"));`,
        "waiter.ts": `woken.then(() => { for (;;); });`,
        "hook.ts": `Notice.policy(() => { for (;;); }); every(0.001, () => { if (globalThis.late) print("still on"); });`,
        "late.ts": `on("init", () => { globalThis.late = true; schedule(0.02, () => {}); });`,
      },
      ...SHORT,
    );
    context.expect(run.printed).toEqual(["went on", "done"]);
    context.expect(run.reports.map((line) => line.split(" ")[0]).sort()).toEqual(["hook.ts:1", "waiter.ts:1"]);
    context.expect(run.notices).toContain("Site::Test raised");
  });

  test("by flooding the queue of events does not keep others from it", async (context) => {
    const run = await execAll(
      context,
      {
        "flood.ts": `on("more", () => { for (let i = 0; i < 2000; i++) emit("more"); }); emit("more");`,
        "good.ts": GOOD + FROM_INIT,
      },
      "sandbox.timeout=60s",
    );
    context.expect(run.printed).toEqual(ALL);
    context.expect(run.notices).toEqual([context.expect.stringContaining("flood.ts:1 emitted a million events")]);
  });
});
