import { describe, expect, test } from "vitest";
import { newHome } from "../support.ts";

const lines = (...each: string[]) => `${each.join("\n")}\n`;
const headlines = (stderr: string) => stderr.split("\n").filter((line) => /^\S/.test(line));

describe.concurrent("check", () => {
  test("one run reports every problem, each at its line, and none that only follows from another", async (context) => {
    const home = newHome(
      {
        "site/config.yaml": lines(
          "discovery: { intervall: 3 }",
          "notices: { ignored: [Monitor::Network_Lots] }",
          "sandbox: { commands: { leases: [touch, ran] } }",
        ),
        "site/local.ts": lines(
          'import { readFileSync } from "fs";',
          'import { Input, Notice, on, onn, t } from "lanwarden";',
          'import "lanwarden/policy/newhosts";',
          'import { helper, columns } from "./broken.ts";',
          'import "./follows.ts";',
          'on("new_host", () => onn(readFileSync("x"), helper(), columns));',
          'Notice.emailed.add("Site::Kept").add("Site::Vistor");',
          'Input.table({ source: "absent.csv", key: { mac: t.mac } });',
          'Input.table({ source: "rows.csv", key: { mac: t.mac } });',
          'Input.table({ source: "leases", reader: "command", key: { ip: t.addr } });',
        ),
        "site/broken.ts": lines(
          'import "./throws.js";',
          "export const columns = {}, notes = ['Site::Visitor', 'Site::Kept'];",
          "export function helper() { return (; }",
        ),
        "site/throws.js": lines("", "nothing.here();"),
        "site/follows.ts": lines(
          'import { Log } from "lanwarden"; import { columns } from "./broken.ts";',
          'Log.stream("A::LOG", columns);',
        ),
        "site/rows.csv": lines("mac", "00:00:5e:00:53:01", "oops"),
      },
      context,
    );
    const { code, stdout, stderr } = await home.run(["check"]);
    expect(headlines(stderr)).toEqual(
      [
        /^site\/absent.csv: cannot be read/,
        /^site\/broken.ts:3: SyntaxError/,
        /^site\/config.yaml:1: .*did you mean discovery.interval\?/,
        /^site\/config.yaml:2: .*did you mean Monitor::Network_Lost\?/,
        /^site\/local.ts:1: cannot import "fs": .*sandbox/,
        /^site\/local.ts:2: .*does not export onn; did you mean on\?/,
        /^site\/local.ts:3: .*did you mean new-hosts\?/,
        /^site\/local.ts:6: .*did you mean host_new\?/,
        /^site\/local.ts:7: .*did you mean Site::Visitor\?/,
        /^site\/rows.csv:3: row skipped/,
        /^site\/throws.js:2: ReferenceError/,
        /^lanwarden: 11 problems$/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(stderr).toContain('  > 6 | on("new_host"');
    expect(stderr).toContain('  > 8 | Input.table({ source: "absent.csv"');
    expect([code, stdout, home.list()]).toEqual([1, "", ["site"]]);
  });

  test("types are checked, and one's own events and actions need no declaration", async (context) => {
    const home = newHome(
      {
        "site/config.yaml": lines(
          "webhooks: { chat: { url: 'http://127.0.0.1:1/' } }",
          "options:",
          "  NewHosts: { emial: false }",
          "packages: { disabled: ['@acme/none'] }",
        ),
        "site/local.ts": lines(
          'import { emit, Log, Notice, on, t } from "lanwarden"; import "lanwarden/policy/new-hosts";',
          'declare module "lanwarden" { interface Events { host_now: { door: number } } }',
          'on("host_now", ({ door }) => emit("knock", { door })); on("knock", () => {});',
          'Notice.action("ticket", () => {}); Notice.raise({ note: "A::B", actions: ["chat", "ticket", "email"] });',
          'Log.stream("A::LOG", { n: t.count }).write({ n: 1 });',
          'on("host_new", ({ host }) => host.vendr);',
          'on("badge_swiped", () => {});',
          'import unused from "node:fs";',
        ),
      },
      context,
    );
    expect(headlines((await home.run(["check"])).stderr)).toEqual(
      [
        /^site\/config.yaml:3: .*did you mean options.NewHosts.email\?/,
        /^site\/config.yaml:4: packages.disabled names "@acme\/none"/,
        /^site\/local.ts:6: .*Did you mean 'vendor'\?/,
        /^site\/local.ts:7: .*"badge_swiped".*declare it in interface Events/,
        /^site\/local.ts:8: cannot import "node:fs": .*sandbox/,
        /^lanwarden: 5 problems$/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(home.list()).toEqual(["site"]);
  });

  test("a wrong value for an option is shown in the settings, and a sensor's script is checked too", async (context) => {
    const settings = lines("options:", "  NewHosts:", "    email: perhaps");
    const home = newHome({ "site/config.yaml": settings, "site/sensor.ts": 'import "./absent.ts";' }, context);
    expect(headlines((await home.run(["check"])).stderr)).toEqual([
      expect.stringMatching(/^site\/config.yaml:3: .*options.NewHosts.email/),
      expect.stringMatching(/^site\/sensor.ts:1: cannot import/),
      "lanwarden: 2 problems",
    ]);
  });
});

describe.concurrent("scripts and config", () => {
  test("scripts lists packages first, and imports below their importer", async (context) => {
    const manifest = { name: "@a/b", version: "1.0.0", lanwarden: { api: 1, script: "b.js" } };
    const home = newHome(
      {
        "site/local.ts": 'import "./one.ts"; import "./two.ts";',
        "site/one.ts": 'import "./two.ts";',
        "site/two.ts": "",
        "site/packages/b/package.json": JSON.stringify(manifest),
        "site/packages/b/b.js": "",
      },
      context,
    );
    const { stdout } = await home.run(["scripts"]);
    expect(stdout).toBe(lines("site/packages/b/b.js", "site/local.ts", "  site/one.ts", "    site/two.ts"));
    home.write({ "site/two.ts": "(" });
    expect(await home.run(["scripts"])).toMatchObject({ code: 1, stdout: "" });
  });

  test("config prints defaults and overrides, and no secret", async (context) => {
    const settings = lines(
      "webhooks: { chat: { url: 'https://example.org/SECRET', token_env: CHAT_TOKEN } }",
      "sandbox: { commands: { a: [get, --token=SECRET, --password, SECRET, 'ftp://me:SECRET@example.org/', --all] } }",
      "packages: { settings: { '@a/b': { apiKey: SECRET, hook_url: SECRET, passwd: SECRET, passive: 7 } } }",
    );
    const home = newHome({ "site/config.yaml": settings }, context);
    const { stdout } = await home.run(["config", "--set", "discovery.interval=2min"]);
    expect(stdout).not.toContain("SECRET");
    for (const shown of ["interval: 120", "rate: 1000", "CHAT_TOKEN", "--all", "passive: 7"])
      expect(stdout).toContain(shown);
  });
});
