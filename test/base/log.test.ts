import { describe, expect, type TestContext, test } from "vitest";
import { newHome } from "../support.ts";

async function exec(context: TestContext, script: string, ...args: string[]) {
  const home = newHome({}, context);
  const result = await home.exec(script, "--out", "out", ...args);
  /** The column names and then the rows, with spaces for tabs. */
  const lines = (name: string) =>
    home
      .read(`out/${name}.log`)
      .split("\n")
      .filter((line) => /^([^#]|#fields)/.test(line))
      .map((line) => line.replace("#fields\t", "").replaceAll("\t", " "));
  const logs = home.list("out").filter((name) => !name.startsWith("loaded_scripts"));
  return { ...result, home, lines, logs, printed: result.stdout.trim().split("\n") };
}

describe.concurrent("streams and filters", () => {
  test("of many optional columns, any one can be set alone", async (context) => {
    const { lines } = await exec(
      context,
      `const names = Array.from({ length: 65 }, (_, i) => i % 2 ? "c" + i : "c-" + i);
      const log = Log.stream("Wide::LOG", Object.fromEntries(names.map((name) => [name, t.count.optional()])));
      for (const [i, name] of names.entries()) log.write({ [name]: i, [names[i + 1]]: null });`,
    );
    const indexes = [...Array(65).keys()];
    expect(lines("wide").slice(1)).toEqual(indexes.map((row) => indexes.map((i) => (i === row ? i : "-")).join(" ")));
  });

  test("values of every type, records, defaults and default paths", async (context) => {
    const { lines, logs, stderr } = await exec(
      context,
      `const log = Log.stream("FooBar::LOG", {
        ts: t.time, span: t.interval, big: t.count, i: t.int, ok: t.bool, ip: t.addr, net: t.subnet, mac: t.mac, p: t.port,
        id: t.record({ a: t.string, in: t.record({ b: t.double }) }).optional(),
        tags: t.set(t.string).default([]), v: t.vector(t.addr).optional(),
      });
      const row = { ts: new Date(1500), span: "5min", big: 2n ** 64n - 1n, i: -1, ok: true, ip: "2001:DB8:0::1",
        net: "10.0.0.0/8", mac: "00-1B-63-00-00-0A", p: 80 };
      log.addFilter({ name: "again", path: "again", include: ["tags"] });
      log.write(row);
      log.write({ ...row, id: { a: "\\0é\\ud83d\\ude00", in: { b: 2 } }, tags: ["a", "b", "a"].values(), v: [null, "::ffff:1.2.3.4"] });
      for (const id of ["HTTP::LOG", "FooBar::X_LOG", "FooBar::Y", "DNSCache::LOG"]) Log.stream(id, { n: t.count }).write({ n: 1 });
      Log.stream("Idle::LOG", { n: t.count });`,
    );
    const same = "1.500000 300.000000 18446744073709551615 -1 T 2001:db8::1 10.0.0.0/8 00:1b:63:00:00:0a 80";
    expect(stderr).toBe("");
    expect(lines("foo_bar")).toEqual([
      "ts span big i ok ip net mac p id.a id.in.b tags v",
      `${same} - - (empty) -`,
      `${same} \\x00\\xc3\\xa9\\xf0\\x9f\\x98\\x80 2.0 a,b -,1.2.3.4`,
    ]);
    expect(lines("again")).toEqual(["tags", "(empty)", "a,b"]);
    expect(logs).toEqual(
      ["again", "dns_cache", "foo_bar", "foobar_x", "foobar_y", "http"].map((name) => `${name}.log`),
    );
  });

  test("filters choose, rename and extend columns, and share no file", async (context) => {
    const { lines, printed, home, stderr } = await exec(
      context,
      `const log = Log.stream("X::LOG", { n: t.count, id: t.record({ a: t.string, b: t.string }) });
      log.addFilter({ name: "default", exclude: ["id.a"] });
      log.addFilter({ name: "odd", path: "odd", include: ["id"], when: (row) => row.n % 2, scopeSep: "_", rename: { id_b: "b" } });
      log.addFilter({ name: "same", include: ["n"], extension: { fields: { path: t.string }, values: (path) => ({ path }) } });
      log.addFilter({ name: "json", path: "j", writer: "json", include: ["n"] });
      log.addFilter({ name: "sql", writer: "sqlite" });
      log.addFilter({ name: "shown", path: "shown", include: ["n"], options: { tsv: true, output_to_stdout: true } });
      const write = (n) => log.write({ n, id: { a: "a" + n, b: "b" + n } });
      write(1);
      log.disable(); write(2); log.enable();
      log.addFilter({ ...log.getFilter("odd"), when: undefined });
      print(log.removeFilter("json"), log.removeFilter("json"), log.getFilter("json"), Log.get("X::LOG").filters.join());
      write(4);`,
    );
    expect(lines("x")).toEqual(["n id.b", "1 b1", "4 b4"]);
    expect(lines("odd")).toEqual(["id_a b", "a1 b1", "a4 b4"]);
    expect(lines("x-2")).toEqual(["_path n", "x 1", "x 4"]);
    expect(stderr).toContain("another filter writes to x, so same of X::LOG writes to x-2");
    expect(home.read("out/j.log")).toBe('{"n":1}\n');
    expect(home.list("out")).toContain("x.sqlite");
    expect(printed).toEqual(["true false undefined default,odd,same,sql,shown", "n", "1", "4"]);
  });

  test("hooks run in Zeek's order, and the event comes even for a vetoed row", async (context) => {
    const { lines, printed } = await exec(
      context,
      `const log = Log.stream("X::LOG", { n: t.count });
      log.addFilter({ name: "own", path: "own", policy: ({ n }, name) => { print("filter", name, n); if (n === 3) return STOP; } });
      Log.policy(({ n }, id) => { if (id !== "X::LOG") return; print("global", n); if (n === 1) return STOP; });
      log.policy(({ n }, name) => { print("stream", name, n); return n === 2 ? STOP : false; });
      log.onWrite(({ n }) => print("event", n));
      on("init", () => { for (const n of [1, 2, 3]) log.write({ n }); });`,
    );
    expect(printed).toEqual([
      ...[1, 2, 3].flatMap((n) => [`global ${n}`, `stream default ${n}`, `filter own ${n}`]),
      ...[1, 2, 3].map((n) => `event ${n}`),
    ]);
    expect([lines("x"), lines("own")]).toEqual([
      ["n", "3"],
      ["n", "2"],
    ]);
  });

  test("a wrong row names line, column and value; a fault in what others added costs no row", async (context) => {
    const { lines, printed, stderr, home } = await exec(
      context,
      `const log = Log.stream("X::LOG", { id: t.record({ ip: t.addr }) });
      print(log.write({ id: { ip: "10.0.0.256" } }), log.write({}));
      Log.notice.addColumns({ owner: t.string, room: t.count }, (row) => ({ owner: row.msg, room: "B12" }));
      Log.notice.addColumns({ late: t.string }, () => { throw new Error("no table"); });
      Log.notice.addFilter({ name: "default", include: ["msg", "owner", "room", "late"], when: () => nothing,
        extension: { fields: { node: t.string }, values: () => nothing } });
      on("init", () => Notice.raise({ note: "Site::X", msg: "ann" }));`,
    );
    expect(printed).toEqual(["false false"]);
    expect(stderr).toContain(
      'main.ts:2: a row of X::LOG was not logged: column id.ip is "10.0.0.256"; expected an IP address',
    );
    expect(stderr).toContain('main.ts:3: left unset: column room is "B12"');
    expect(lines("notice")).toEqual(["_node msg owner room late", "- ann ann - -"]);
    expect(home.rows("out/reporter.log")[1]).toMatchObject({
      level: "Reporter::ERROR",
      message: "a row of X::LOG was not logged: column id is missing; expected an object",
      location: "main.ts:2",
    });
  });

  test("a computed path stays in the folder and off other logs, and there may be thousands", async (context) => {
    const { logs, lines, home } = await exec(
      context,
      `const log = Log.stream("X::LOG", { name: t.string.optional() });
      log.addFilter({ name: "default", path: (row) => row.name });
      for (const name of ["../up", "/etc/x", "-rf", "", "notice", undefined]) log.write({ name });
      for (let i = 0; i < 2000; i++) log.write({ name: "n" + i });
      on("init", () => Notice.raise({ note: "Site::X", msg: "real" }));`,
      "--set",
      "logs.writer=json",
    );
    expect(logs.filter((name) => !/^n\d/.test(name))).toEqual(
      ["_._up", "_", "_etc_x", "_rf", "notice-2", "notice", "reporter", "x"].map((name) => `${name}.log`),
    );
    expect([home.list(), logs.length]).toEqual([["main.ts", "out"], 2008]);
    expect(JSON.parse(lines("notice")[0]).msg).toBe("real");
  });

  test("a filter that cannot work is refused when it is added", async (context) => {
    const cases = {
      'path: "../x"': "must be a plain file name",
      'include: ["nmae"]': 'unknown column "nmae"',
      'exclude: ["name", "id"]': "leaves no column",
      'rename: { id: "x" }': 'unknown column "id"',
      'rename: { "id.a": "name" }': 'two columns named "name"',
      'writer: "sqlite", rename: { "id.a": "Name" }': 'two columns named "Name"',
      'writer: "xml"': 'unknown writer "xml"',
      "pred: () => true": 'no option "pred"',
      'options: { tsv: "T" }': "expected a boolean",
      'options: { unset_field: "\\n" }': "expected text on one line",
      'rotate: "1ms"': "at least a second",
    };
    const { printed } = await exec(
      context,
      `const log = Log.stream("X::LOG", { name: t.string, id: t.record({ a: t.string }) });
      for (const filter of [${Object.keys(cases).map((options) => `{ name: "f", ${options} }`)}])
        try { log.addFilter(filter); } catch (error) { print(error.message); }
      print(log.filters.join());`,
    );
    expect(printed).toEqual([...Object.values(cases).map((text) => expect.stringContaining(text)), "default"]);
  });

  test("the built-in logs begin with the columns that tools expect", async (context) => {
    const { printed } = await exec(
      context,
      `for (const { path, columns } of Log.streams()) print(path + ":", columns.map(({ name }) => name).join(" "));`,
    );
    const notice =
      "ts uid id.orig_h id.orig_p id.resp_h id.resp_p fuid file_mime_type file_desc proto note msg sub src dst p n " +
      "peer_descr actions email_dest suppress_for remote_location.country_code remote_location.region " +
      "remote_location.city remote_location.latitude remote_location.longitude";
    for (const start of [
      "hosts: ts event ip mac name vendor method segment previous",
      `notice: ${notice}`,
      `notice_alarm: ${notice}`,
      "reporter: ts level message location",
      "known_services: ts host port_num port_proto service",
      "loaded_scripts: name",
      "stats: ts",
    ])
      expect(printed.map((line) => line.slice(0, start.length))).toContain(start);
  });

  test("a second run keeps the logs of the first, and one that cannot write fails", async (context) => {
    const script = 'Log.stream("X::LOG", { n: t.count }).write({ n: 1 });';
    const { home } = await exec(context, script);
    await home.exec(script, "--out", "out");
    expect(home.list("out").filter((name) => name[0] === "x")).toEqual([
      expect.stringMatching(/^x\.[-\d]+\.log$/),
      "x.log",
    ]);
    const refused = await home.exec(script, "--out", "main.ts/out");
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("could not be logged") });
  });
});
