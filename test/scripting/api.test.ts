import { describe, test } from "vitest";
import { execAll } from "./scripts.ts";

describe.concurrent("the API", () => {
  test("calls handlers by priority, and emitted events in order after the one in hand", async (context) => {
    const { printed, reports } = await execAll(context, {
      "first.ts": `emit("early", { n: 1 });
        on("init", () => { emit("a", { n: 2 }); emit("a", { n: 3 }); emit("unheard"); print("first"); });
        on("init", () => print("low"), { priority: -1 });
        const off = on("a", ({ n }) => { print("once", n); off(); emit("early", { n: 4 }); });
        on("done", () => emit("a", { n: 5 }));`,
      "second.ts": `on("init", () => print("second"));
        on("init", async () => { await 0; print("high"); }, { priority: 5 });
        on("early", ({ n }) => print("early", n));
        on("a", ({ n }) => print("a", n));
        on("new_host", () => {});`,
    });
    context.expect(printed.join()).toBe("high,first,second,low,early 1,once 2,a 2,a 3,early 4,a 5");
    context.expect(reports).toEqual(['second.ts:5 nothing raises the event "new_host"; did you mean host_new?']);
  });

  test("stops a hook only for STOP", async (context) => {
    const { printed, reports } = await execAll(context, {
      "main.ts": `const check = hook();
        check.add((n) => print("last", n), { priority: -1 });
        for (const value of [false, null, "STOP"]) check.add(() => value);
        check.add((n) => { if (n === 1) throw new Error("no"); });
        const remove = check.add(async () => STOP);
        check.add((n) => (n === 2 ? STOP : undefined));
        on("init", () => { print(check.run(1)); remove(); print(check.run(2)); });`,
    });
    context.expect(printed).toEqual(["last 1", "true", "false"]);
    context.expect(reports).toEqual(["main.ts:4 Error: no", "main.ts:5 a hook cannot be async: nothing waits for it"]);
  });

  test("fires timers in order, and exec waits only for those of schedule", async (context) => {
    const { printed, code } = await execAll(context, {
      "main.ts": `const sleep = (delay) => new Promise((wake) => schedule(delay, wake));
        schedule(-1, () => print("first"));
        schedule(0, () => print("second"));
        schedule("1ms", () => print("cancelled"))();
        every("1h", () => print("never"));
        on("init", async () => {
          await sleep("10ms");
          const release = schedule("1h", () => {});
          let n = 0;
          const stop = every("5ms", async () => {
            print("every", ++n);
            if (n < 3) return;
            stop();
            await sleep(0.03);
            release();
          });
        });
        on("done", () => schedule(0, () => print("too late")));`,
    });
    context.expect([code, printed]).toEqual([0, ["first", "second", "every 1", "every 2", "every 3"]]);
  });

  test("prints values, makes them canonical, and refuses wrong arguments", async (context) => {
    const cases = {
      '[1n, new Set([1]), new Map([["a", null]]), new Error("x")]': '["1",[1],[["a",null]],"Error: x"]',
      "(() => { const a = []; a.push(a); return a; })()": "[an object that contains itself]",
      '[t.mac.parse("0:1A:2b:3:4:5"), t.addr.parse("::FFFF:1.2.3.4"), t.subnet.parse("10.1.1.1/8")]':
        '["00:1a:2b:03:04:05","1.2.3.4","10.0.0.0/8"]',
      '[t.port.parse(80), t.interval.parse("5min"), t.time.parse(new Date(1500)), t.count.parse(5n)]':
        '["80/unknown",300,1.5,5]',
      "typeof t.count.parse(2n ** 64n - 1n)": "bigint",
      '[t.count.parse(-1), t.count.parse(2n ** 64n), t.int.parse(1.5), t.set(t.string).parse("ab"), t.bool.parse(1)]':
        "[null,null,null,null,null]",
      't.record({ a: t.set(t.port), b: t.int.default(0), c: t.mac.optional() }).parse({ a: ["1/tcp", "1/TCP"] })':
        '{"a":["1/tcp"],"b":0}',
      't.count.default("x")': 'the default is "x"; expected',
      "t.set(t.set(t.int))": "a set cannot hold sets",
      "t.record({ a: t.int.optional })": "were brackets left out",
      'on("init")': "the handler of init must be a function, not undefined",
      'on("init", print, 5)': "must be like { priority: 5 }, not 5",
      'on("init", print, { prority: 5 })': "did you mean priority?",
      'emit("a", 5)': "the payload of a must be one object, not 5",
      'schedule("soon", print)': 'a delay must be seconds or text such as "5min", not "soon"',
      "every(0, print)": "at least 1ms",
    };
    const lines = Object.keys(cases).map((code) => `try { console.log(${code}); } catch (error) { print(error); }`);
    const { printed, reports } = await execAll(context, {
      "main.ts": `console.warn("a", { b: 1 });${lines.join("\n")}`,
    });
    context.expect(printed).toEqual(Object.values(cases).map((text) => context.expect.stringContaining(text)));
    context.expect(reports).toEqual(['main.ts:1 a {"b":1}']);
  });
});
