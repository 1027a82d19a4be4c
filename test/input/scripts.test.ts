// The input framework as scripts use it.
import { describe, expect, type TestContext, test } from "vitest";
import type { Files } from "../lab/folder.ts";
import { eventually, newHome } from "../support.ts";

async function exec(context: TestContext, files: Files, script: string, ...args: string[]) {
  const { stdout, stderr } = await newHome(files, context).exec(script, ...args);
  return { lines: stdout.split("\n").slice(0, -1), stderr };
}

/** Has a script read these versions of a source in turn, and gives what it printed for each. */
async function passes(context: TestContext, script: string, ...versions: string[]) {
  const files = Object.fromEntries(versions.map((text, i) => [`v${i}`, text]));
  const next = "sandbox.commands={next: [sh, -c, 'n=$(cat n 2>/dev/null || echo 0); cat v$n; echo $((n+1)) > n']}";
  const again = `let left = ${versions.length}; on("input_done", () => { print("done"); if (--left) input.reload(); });`;
  const from = 'const from = { source: "next", reader: "command" };';
  const { lines, stderr } = await exec(context, files, `${from} ${script}; ${again}`, "--set", next);
  expect(stderr).toBe("");
  return lines
    .join("; ")
    .split(/(?:; )?done(?:; )?/)
    .slice(0, -1);
}

describe.concurrent("tables", () => {
  test("stay empty when their first pass fails after many rows, and are whole when it does not", async (context) => {
    const rows = `n\n${Array.from({ length: 30_000 }, (_, n) => `${n}\n`).join("")}`;
    const script = `const tables = ["good.tsv", "bad.tsv"].map((source) => Input.table({ source, key: { n: t.count } }));
      on("init", () => print(tables.map(({ size }) => size)));`;
    const { lines, stderr } = await exec(
      context,
      { "good.tsv": rows, "bad.tsv": `${rows}${"9".repeat(2 << 20)}\n` },
      script,
    );
    expect([lines, stderr]).toEqual([["[30000,0]"], expect.stringContaining("bad.tsv:30002: cannot be read")]);
  });

  test("are filled before init, and take any spelling of a key", async (context) => {
    const files = {
      "a.csv":
        'mac,ip,port,n,tags,geo.city\n00-1B-63-00-00-01,::1,80/tcp,18446744073709551615,"a,b",Oslo\n001b63000002,::2,53/udp,,,\n',
      "nets.txt": "0.0.0.0/0 world\n10.0.0.0/8 site\n10.1.0.0/16 lab\n::/0 six\n2001:db8::/32 doc\n",
    };
    const { lines, stderr } = await exec(
      context,
      files,
      `
      const source = "a.csv";
      const value = { n: t.count.default(7), tags: t.set(t.string).optional(), geo: t.record({ city: t.string }).optional() };
      const full = Input.table({ source, key: { mac: t.mac }, value });
      const pairs = Input.table({ source, key: { ip: t.addr, port: t.port } });
      const bare = Input.table({ source, key: { ip: t.addr }, value: { mac: t.mac }, unwrap: true });
      const nets = Input.table({ source: "nets.txt", name: "nets", key: { net: t.subnet }, value: { name: t.string }, unwrap: true });
      on("input_done", (done) => done.name === "nets" && print(done));
      on("init", () => {
        const first = full.get("001b.6300.0001");
        print(full.size, typeof first.n, first.tags.has("b"), first.geo, Object.isFrozen(first), full.get("0:1b:63:0:0:2"));
        print(full.has(undefined), full.has("nonsense"), typeof full.set, [...full.keys()]);
        print(pairs.has(["0::1", "80/TCP"]), pairs.get({ ip: "::2", port: "53/udp" }), pairs.has("::1"), [...pairs.keys()][0]);
        print(bare);
        print(...["10.1.2.3", "10.2.0.0/24", "192.0.2.1", "2001:DB8::1", "fe80::1", "x"].map((each) => nets.get(each)));
        print(nets.matches("10.1.2.3").map(([net]) => net));
        const own = new SubnetMap([["10.0.0.9/8", 1], ["10.1.0.0/16", 2], ["::/0", 3]]);
        print(own.get("10.1.0.1"), own.delete("10.1.0.0/16"), own.get("10.1.0.1"), own.has("11.0.0.1"), own.size);
      });`,
    );
    expect(stderr).toBe("");
    expect(lines).toEqual([
      '2 bigint true {"city":"Oslo"} true {"n":7}',
      'false false undefined ["00:1b:63:00:00:01","00:1b:63:00:00:02"]',
      'true true false {"ip":"::1","port":"80/tcp"}',
      '[["::1","00:1b:63:00:00:01"],["::2","00:1b:63:00:00:02"]]',
      "lab site world doc six undefined",
      '["10.1.0.0/16","10.0.0.0/8","0.0.0.0/0"]',
      "2 true 1 false 2",
      '{"name":"nets","source":"nets.txt"}',
    ]);
  });

  test("onChange hears only of what changed, once the whole pass is applied", async (context) => {
    const script = `const input = Input.table({ ...from, key: { k: t.string }, value: { v: t.set(t.count) }, unwrap: true,
      onChange: ({ type, key, value, previous }) => print(type, key, value, previous, input.size) })`;
    expect(
      await passes(context, script, "k\tv\na\t0\nb\t1,2\nc\t3\na\t1\n", "k\tv\nb\t2,1\na\t9\nd\t4\ne\t5\n"),
    ).toEqual([
      "new a [1] undefined 3; new b [1,2] undefined 3; new c [3] undefined 3",
      "changed a [9] [1] 4; new d [4] undefined 4; new e [5] undefined 4; removed c undefined [3] 4",
    ]);
  });

  test("a predicate refuses, edits, and is asked again", async (context) => {
    const script = `let kept = 0; const input = Input.table({ ...from, key: { k: t.string }, value: { v: t.count },
      predicate(change) {
        if (change.type === "removed") return change.key !== "keep" || ++kept > 1;
        if (change.value.v > 100) return false;
        change.key = change.key.toLowerCase();
        change.value.v *= 2;
      } });
      on("input_done", () => print([...input].map(([k, { v }]) => k + v).sort().join()))`;
    const [first, second] = ["k,v\nA,1\nb,2\nbig,101\nkeep,3\n", "k,v\na,1\nb,200\n"];
    expect(await passes(context, script, first, second, second)).toEqual(["a2,b4,keep6", "a2,b4,keep6", "a2,b4"]);
  });
});

describe.concurrent("inputs", () => {
  test("events get every row of every pass", async (context) => {
    const script =
      "const input = Input.events({ ...from, fields: { k: t.string, n: t.int }, onRow: ({ k, n }) => print(k + n) })";
    expect(await passes(context, script, "k,n\na,1\na,1\n", "k,n\na,1\nb,-2\n")).toEqual(["a1; a1", "a1; b-2"]);
  });

  test("problems reach onError and reporter.log, and close() stops the rows", async (context) => {
    const home = newHome({ "a.csv": "n\n1\nx\n2\n3\n" }, context);
    const { stdout } = await home.exec(
      `const onError = ({ level, location }) => print(level, location);
      Input.table({ source: "gone.csv", key: { n: t.count }, onError });
      const input = Input.events({ source: "a.csv", fields: { n: t.count }, onError, onRow({ n }) { print(n); if (n === 2) input.close(); } });`,
      "--out",
      "out",
    );
    expect(stdout.trim().split("\n").sort()).toEqual(["1", "2", "error gone.csv", "warning a.csv:3"]);
    expect(
      home
        .rows("out/reporter.log")
        .map(({ location }) => location)
        .sort(),
    ).toEqual(["a.csv:3", "gone.csv"]);
  });

  test("a wrong declaration throws, with its cause", async (context) => {
    const { lines } = await exec(
      context,
      { a: "k\n" },
      `
      Input.table({ source: "a", name: "x", key: { k: t.string } });
      for (const wrong of [{ mode: "rereed" }, { name: "x" }, { key: {} }, { onchange() {} }, { options: { header: "k,v" } },
        { options: { date_order: "ymd" } }, { options: { separator: "" } }, { reader: "command", mode: "reread" }]) {
        try { Input.table({ source: "a", key: { k: t.string }, ...wrong }); } catch (error) { print(error.message); }
      }`,
    );
    expect(lines).toEqual(
      [
        "mean reread",
        '"x" already',
        "at least one column",
        "mean onChange",
        "a list of",
        "date_order",
        "some text",
        "reload()",
      ].map((cause) => expect.stringContaining(cause)),
    );
  });

  test("options are set before init, and again for the lines that change", async (context) => {
    const home = newHome(
      {
        "site.cfg":
          'Lab::limit 5 # for now\nLab::motto "a # b"\nLab::nets 10.0.0.1/8, ::/0\nLab::limt 6\nLab::quiet maybe\n',
        "main.ts": `import { Input, Options, on, print, schedule, t } from "lanwarden";
          const options = Options.declare("Lab", { limit: t.count.default(1), motto: t.string.default(""),
            nets: t.set(t.subnet).default([]), quiet: t.bool.default(false) });
          Input.options({ source: "site.cfg", onError: ({ location }) => print(location) });
          on("init", () => { print({ ...options }); options.limit = 7; });
          on("option_changed", ({ name, value }) => print(name, value));
          on("input_done", () => print("done", options.limit, options.motto));
          schedule("1h", () => {});`,
      },
      context,
    );
    const run = home.start(["exec", "main.ts"]);
    await run.says("done");
    home.write({ "site.cfg": "# moved\nLab::limit 5\nLab::nets\n" });
    await eventually(() => run.stdout.split("done").length === 3 && run.stdout.endsWith("\n"));
    expect(run.stdout.trim().split("\n")).toEqual([
      '{"limit":5,"motto":"a # b","nets":["10.0.0.0/8","::/0"],"quiet":false}',
      "Lab::limit 5",
      "Lab::motto a # b",
      'Lab::nets ["10.0.0.0/8","::/0"]',
      "Lab::limit 7",
      "site.cfg:4",
      "site.cfg:5",
      "done 7 a # b",
      "Lab::nets []",
      "done 7 a # b",
    ]);
    expect(run.stderr).toContain("did you mean Lab::limit?");
  });
});
