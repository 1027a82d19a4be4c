import { expect, test } from "vitest";
import { newHome } from "../support.ts";

const MAIL = ["--out", "out", "--set", "mail={to: admin@example.org, page_to: pager@example.org}"];

test.concurrent("hooks, shortcuts and actions", async (context) => {
  const home = newHome({}, context);
  const { stdout, stderr } = await home.exec(
    `Notice.emailed.add("Mail::*");
    Notice.notSuppressed.add("S::Always");
    Notice.suppressionIntervals.set("S::Short", "5min");
    Notice.action("ticket", (n) => print("ticket", n.note));
    Notice.policy((n) => (n.note === "Mail::Early" ? STOP : false), { priority: 11 });
    Notice.policy((n) => (n.note === "S::Late" ? STOP : undefined), { priority: 5 });
    Notice.policy((n) => { if (n.note === "Mail::Throws") throw new Error("oops"); }, { priority: 1 });
    Notice.policy((n) => { if (["S::Late", "S::Ignored", "S::Ticket"].includes(n.note)) n.actions.add("ticket"); });
    Notice.policy((n) => {
      if (n.note !== "Mail::Delayed") return;
      const release = Notice.delayEmail(n);
      schedule("10ms", () => { n.email_body_sections.push("late news"); release(); });
    });
    on("init", () => {
      const notes = "Mail::Early S::Late S::Ignored S::Ticket S::Alarm S::Always S::Always S::Short S::Short Mail::Throws Mail::Delayed";
      for (const note of notes.split(" ")) Notice.raise({ note, identifier: "x" });
      Notice.raise({ note: "S::Page", actions: ["page"], id: { orig_h: "10.0.0.1", orig_p: 1, resp_h: "10.0.0.2", resp_p: "22/tcp" } });
      Notice.raise({ note: "S::Owner", email_dest: ["owner@example.org", "a@b\\nBcc: c@d"], email_subject: "Yours" });
    });`,
    ...[...MAIL, "--set", "notices={ignored: S::Ignored, alarmed: S::Alarm}"],
  );
  expect(stdout).toBe("ticket S::Ticket\n");
  expect(stderr).toMatch(/main.ts:7: Error: oops\n.*main.ts:18: email_dest has "a@b\\x0aBcc/s);
  const rows = home.rows("out/notice.log");
  expect(
    rows.map((row) => `${row.note} ${row.actions.replaceAll("Notice::ACTION_", "")} ${Number(row.suppress_for)}`),
  ).toEqual([
    "S::Late LOG 3600",
    "S::Ticket LOG,TICKET 3600",
    "S::Alarm LOG,ALARM 3600",
    "S::Always LOG 0",
    "S::Always LOG 0",
    "S::Short LOG 300",
    "Mail::Throws LOG,EMAIL 3600",
    "Mail::Delayed LOG,EMAIL 3600",
    "S::Page PAGE,LOG 3600",
    "S::Owner LOG 3600",
  ]);
  expect(rows[8]).toMatchObject({ src: "10.0.0.1", dst: "10.0.0.2", p: "22", proto: "tcp" });
  expect(Object.keys(rows[0]).join(" ")).toMatch(
    /^ts uid id.orig_h id.orig_p id.resp_h id.resp_p fuid file_mime_type file_desc proto note msg sub src dst p n peer_descr actions email_dest suppress_for remote_location.country_code /,
  );
  expect(home.rows("out/notice_alarm.log")).toMatchObject([{ note: "S::Alarm" }]);
  const mails = await home.mails("out/mail");
  expect(mails.map(({ to, subject }) => `${[to].flat()[0]?.text} ${subject?.slice(12, 25)}`).sort()).toEqual([
    "admin@example.org Alarm summary",
    "admin@example.org Mail::Delayed",
    "admin@example.org Mail::Throws",
    "owner@example.org Yours",
    "pager@example.org S::Page",
  ]);
  expect(mails.find(({ subject }) => subject?.includes("Delayed"))?.text).toContain("late news");
});

test.concurrent("a slip in a notice is named, and costs it only if nothing can be made of it", async (context) => {
  const home = newHome({}, context);
  const { stderr } = await home.exec(
    `const slips = [{ ts: NaN }, { ts: Date.now() }, { suppress_for: "soon" }, { suppress_for: Infinity }, { msg: 5 },
      { actions: ["emial"] }, { host: "10.0.0.1" }, { mesage: "" }];
    for (const slip of slips) on("init", () => Notice.raise({ note: "S::Slip", ...slip }));
    Notice.policy((n) => { if (n.note === "S::Loop") Notice.raise({ note: "S::Loop" }); });
    on("init", () => Notice.raise({ note: "S::Loop" }));`,
    ...MAIL,
  );
  expect(stderr).toMatch(
    /ts is NaN.*ts is \d{13}.*suppress_for is "soon".*did you mean email.*goes in src.*no option "mesage".*keep raising/s,
  );
  expect(home.rows("out/notice.log").filter(({ note }) => note === "S::Slip")).toHaveLength(6);
});

/** Runs the body as a policy test, which has a fake clock. */
async function onFakeClock(context: Parameters<typeof newHome>[1], body: string, settings = {}) {
  const script = `import { Notice, Options, on, State, t } from "lanwarden"; import { assert, test } from "lanwarden/test";
    const refusal = (work) => { try { work(); } catch (error) { return error.message; } };
    test("it", { settings: ${JSON.stringify(settings)} }, async (lan) => { ${body} });`;
  const { stdout, stderr } = await newHome({ "a.test.ts": script }, context).run(["test", "a.test.ts"]);
  expect(stdout + stderr).toMatch(/1 test passed\n$/);
}

test.concurrent("notices that have waited in a node's spool are suppressed by their own times", (context) =>
  onFakeClock(
    context,
    `for (const ts of [1000, 1060, 1000 + 3601]) Notice.raise({ note: "S::A", identifier: "x", peer_descr: "branch", ts });
    await lan.advance(1);
    assert.equal(lan.notices().length, 2);`,
  ));

test.concurrent("suppression starts at once, raises its events, ends, and is counted", (context) =>
  onFakeClock(
    context,
    `const events = [];
    on("notice_suppression_began", ({ identifier }) => events.push("began " + identifier));
    on("notice_suppressed", ({ notice }) => events.push("dropped " + notice.identifier));
    const raise = (identifier, note = "S::A") => Notice.raise({ note, identifier, actions: ["email"] });
    for (const identifier of ["x", "x", "y", undefined, undefined]) raise(identifier);
    raise("x", "S::B");
    await lan.advance("59min");
    assert.equal([lan.mails().length, events], [5, ["began x", "dropped x", "began y", "began x"]]);
    raise("x");
    await lan.advance("1min");
    raise("x");
    await lan.advance(0);
    assert.like(lan.mails(), [{ text: /2 notices like this one were suppressed/ }]);
    Notice.notSuppressed.add("S::*");
    raise("x");
    await lan.advance(0);
    assert.equal(lan.mails().length, 1);`,
  ));

test.concurrent("state tables expire, are bounded and refuse what they cannot keep", (context) =>
  onFakeClock(
    context,
    `const gone = [];
    const tables = ["createExpire", "writeExpire", "readExpire"].map((kind) =>
      State.map({ [kind]: "10s", onExpire: (key) => gone.push(kind[0] + " " + key) }).set("written", 1).set("read", 1));
    let lives = 2;
    const cat = State.set({ createExpire: 4, onExpire: () => lives-- > 0 && "4s" }).add("cat");
    await lan.advance("6s");
    for (const table of tables) table.set("written", 2).get("read");
    await lan.advance("5s");
    assert.equal([gone.splice(0).sort(), cat.size], [["c read", "c written", "w read"], 1]);
    await lan.advance("6s");
    assert.equal([gone.sort(), cat.size], [["r read", "r written", "w written"], 0]);
    assert.equal([...State.set({ max: 2 }).add(1).add(2).add(3)], [2, 3]);
    const kept = State.map({ name: "kept", persistent: true });
    assert.like(
      [() => kept.set("k", { macs: new Set() }), () => kept.set({}, 1), () => State.map({ name: "kept" }),
        () => State.map({ persistent: true }), () => State.map({ readExpire: 1, writeExpire: 1 })].map(refusal),
      [/cannot hold a Set/, /a key must be/, /already/, /name/, /cannot both/]);`,
  ));

test.concurrent("options take their type from the declaration and their value from the settings", (context) =>
  onFakeClock(
    context,
    `const options = Options.declare("M", { wait: t.interval.default("1h"), macs: t.set(t.mac).default([]), n: t.count.default(3) });
    assert.equal(options, { wait: 300, macs: ["00:1b:63:00:00:01"], n: 3 });
    const changes = [];
    on("option_changed", (change) => changes.push(change));
    options.n = 4;
    options.n = 4;
    await lan.advance(0);
    assert.equal(changes, [{ name: "M::n", value: 4, previous: 3 }]);
    assert.like(refusal(() => (options.n = -1)), /M::n is -1/);
    assert.like(refusal(() => Options.declare("Bad", { n: t.count })), /options.Bad.n in the settings is "many"/);`,
    { options: { M: { wait: "5min", macs: "00-1B-63-00-00-01" }, Bad: { n: "many" } } },
  ));
