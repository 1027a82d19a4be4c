import { describe, test } from "vitest";
import { newHome } from "../support.ts";
import { execAll } from "./scripts.ts";

describe.concurrent("the realm", () => {
  test("has no way out, and no script can change it for the others", async (context) => {
    const { printed, reports } = await execAll(context, {
      "main.ts": `const attempt = (action) => { try { action(); return "done"; } catch (error) { return error.name; } };
        const absent = ["process", "require", "fetch", "std", "os", "__host", "__guest", "Intl", "TextDecoder", "structuredClone"];
        print(absent.filter((name) => name in globalThis));
        print([
          () => { Array.prototype.push = null; },
          () => { Object.prototype.toJSON = () => 1; },
          () => { globalThis.JSON = null; },
          () => { Notice.raise = null; },
          () => { Object.getPrototypeOf(function* () {}).prototype.next = null; },
        ].map(attempt));
        class Mine extends Error { constructor() { super(); this.name = "Mine"; this.message = "own"; } }
        const object = {}; object.toString = () => "own"; globalThis.shared = 1;
        print(new Mine(), String(object), shared);
        on("init", () => import("./other.ts").catch(print));`,
    });
    context
      .expect(printed)
      .toEqual([
        "[]",
        JSON.stringify(Array(5).fill("TypeError")),
        "Mine: own own 1",
        'Error: cannot import "./other.ts": import() works only while scripts load',
      ]);
    context.expect(reports).toEqual([]);
  });

  test("hands over text whole, with NULs and stray bytes, and never as an escape", async (context) => {
    const { printed, home } = await execAll(context, {
      "in.tsv": "#fields\ts\nc\\x00d\n",
      "main.ts": `const log = Log.stream("Text::LOG", { s: t.string });
        for (const s of ["a\\0b", "\\udce9", "é"]) log.write({ s });
        print("a\\0b\\x1b[2J");
        Input.events({ source: "in.tsv", fields: { s: t.string }, onRow: (row) => log.write(row) });`,
    });
    context.expect(printed).toEqual(["a\\x00b\\x1b[2J"]);
    context.expect(home.rows("out/text.log").map(({ s }) => s)).toEqual(["a\\x00b", "\\xe9", "é", "c\\x00d"]);
  });

  test("grants no folder to a forged stack trace", async (context) => {
    const home = newHome(
      {
        "secret.tsv": "#fields\ts\nsecret\n",
        "own/main.ts": `import { Input, print, t } from "lanwarden";
          const options = { source: "secret.tsv", fields: { s: t.string }, onRow: print };
          const open = () => { Input.events(options); };
          Object.defineProperty(open, "name", { value: "x (forged.ts:1:1)\\n" });
          open();
          Promise.resolve(options).then(Input.events);`,
      },
      context,
    );
    const { stdout, stderr } = await home.run(["exec", "own/main.ts", "--out", "out"]);
    context.expect([stdout, stderr.match(/no script asked for it/g)?.length]).toEqual(["", 2]);
  });
});

describe.concurrent("exec", () => {
  test("runs a policy with a table, a log, a notice and a mail, and touches no state", async (context) => {
    const { code, home, notices, reports } = await execAll(context, {
      "assets.tsv": "#fields\tmac\towner\troom\n00-1A-2B-3C-4D-5E\tAda\t-\n",
      "main.ts": `import "lanwarden/policy/new-hosts";
        const assets = Input.table({
          source: "assets.tsv",
          mode: "reread",
          key: { mac: t.mac },
          value: { owner: t.string, room: t.string.optional() },
          onChange: ({ type, key, value, previous }) => {},
        });
        const visitors = Log.stream("Visitors::LOG", { ts: t.time, mac: t.mac.optional(), tags: t.set(t.string) });
        on("host_new", ({ host }) => {
          if (host.mac && assets.has(host.mac)) return;
          visitors.write({ ts: host.first_seen, mac: host.mac, tags: ["unlisted"] });
          Notice.raise({ note: "Site::Visitor", msg: host.ip + " is not listed", host, identifier: host.id });
        });
        Notice.policy((n) => {
          if (n.host?.random_mac) return STOP;
          if (n.note === "Site::Visitor") n.actions.add("email");
        }, { priority: 5 });
        ["00:1a:2b:3c:4d:5e", "00:1a:2b:00:00:02", "02:00:00:00:00:03"].forEach((mac, i) => emit("host_new", { host: {
          id: mac, mac, ip: "10.0.0." + i, ips: ["10.0.0." + i], random_mac: i === 2, segment: "lan", method: "arp",
          state: "up", first_seen: 100, last_seen: 100, baseline: true,
        } }));`,
    });
    const { expect } = context;
    expect([code, reports]).toEqual([0, []]);
    expect(home.rows("out/visitors.log")).toEqual([
      { ts: "100.000000", mac: "00:1a:2b:00:00:02", tags: "unlisted" },
      { ts: "100.000000", mac: "02:00:00:00:00:03", tags: "unlisted" },
    ]);
    expect(notices).toContain("Site::Visitor 10.0.0.1 is not listed");
    expect((await home.mails("out/mail")).map(({ subject }) => subject)).toEqual([expect.stringContaining("10.0.0.1")]);
    expect(home.list()).toEqual(["assets.tsv", "main.ts", "out"]);
  });

  test("exits 1 with the place when a script does not load, and runs none", async (context) => {
    const run = await execAll(context, { "good.ts": `on("init", () => print("ran"));`, "bad.ts": "\nlet a = ;" });
    context
      .expect(run)
      .toMatchObject({ code: 1, printed: [], stderr: context.expect.stringMatching(/^lanwarden: bad.ts:2: /) });
  });

  test("raises done on SIGINT", async (context) => {
    const script = `import { on, print, schedule } from "lanwarden";
      schedule("1h", () => {}); schedule(0, () => print("waiting")); on("done", () => print("done"));`;
    const child = newHome({ "main.ts": script }, context).start(["exec", "main.ts"]);
    await child.says("waiting");
    context.expect(await child.stop("SIGINT")).toMatchObject({ code: 0, stdout: "waiting\ndone\n" });
  });
});
