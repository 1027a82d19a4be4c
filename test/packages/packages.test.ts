import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../src/engine/clock.ts";
import { openSite, Site } from "../../src/engine/site.ts";
import { startSources } from "../../src/packages/sources.ts";
import { newHome } from "../support.ts";

const manifest = (name: string, lanwarden: object = { api: 1 }, version = "1.0.0") =>
  JSON.stringify({ name, version, lanwarden });

describe("finding packages", () => {
  test("site/packages comes first, then packages.path, then node_modules", () => {
    const home = newHome({
      "site/packages/one/package.json": `\ufeff${manifest("@a/one")}`,
      "site/packages/@a/two/package.json": manifest("@a/two"),
      "more/package.json": manifest("@a/three"),
      "node_modules/@a/one/package.json": manifest("@a/one", { api: 1 }, "2.0.0"),
      "node_modules/@a/four/package.json": manifest("@a/four"),
      "node_modules/@a/library/package.json": '{ "name": "@a/library", "dependencies": { "lanwarden": "1" } }',
    });
    const options = { home: home.root, set: ["packages={path: more, disabled: '@a/two'}"] };
    const active = new Site(options).packages.map(({ name, version }) => `${name} ${version}`);
    expect(active).toEqual(["@a/one 1.0.0", "@a/three 1.0.0", "@a/four 1.0.0"]);
    expect(new Site({ ...options, bare: true }).packages).toEqual([]);
    expect(() => new Site({ ...options, set: ["packages.path=mroe"] }).packages).toThrow('names "mroe"');
  });

  test.for([
    [manifest("plain"), 'name is "plain"; expected a name such as @acme/printers'],
    [manifest("@a/b", { api: 99 }), "it needs a newer lanwarden"],
    [manifest("@a/b", { api: 1, scripts: "a.ts" }), "expected the keys api, script and native"],
    [manifest("@a/b", { api: 1, script: "a.ts" }), 'the package has no file "a.ts"'],
    [manifest("@a/b", { api: 1, script: "../../local.ts" }), "the package has no file"],
    ['{ "lanwarden": ', "JSON"],
  ])("%s is refused", ([text, said]) => {
    const home = newHome({ "site/packages/b/package.json": text, "site/local.ts": "" });
    expect(() => new Site({ home: home.root, set: [] }).packages).toThrow(
      new RegExp(`site/packages/b/package.json: .*${said}`),
    );
  });

  test("a broken package can be disabled", () => {
    const home = newHome({ "site/packages/b/package.json": manifest("@a/b", { api: 99 }) });
    expect(new Site({ home: home.root, set: ["packages.disabled='@a/b'"] }).packages).toEqual([]);
  });
});

describe("native plugins", () => {
  const withPlugin = (code: string) =>
    newHome({
      "site/packages/b/package.json": manifest("@a/b", { api: 1, native: "plugin.mjs" }),
      "site/packages/b/plugin.mjs": code,
    });

  test("one runs only when the settings name it", async () => {
    const home = withPlugin(`import { writeFileSync } from "node:fs"; writeFileSync("ran", "");
      export default () => ({ functions: { f() {} } });`);
    expect((await home.run(["plugins"])).stdout).toContain("off until packages.native names it");
    expect((await home.exec('import { callNative } from "lanwarden"; callNative("f");')).code).toBe(1);
    expect(home.list()).not.toContain("ran");
    const named = await home.run(["plugins", "--json", "--set", "packages.native='@a/b'"]);
    expect(JSON.parse(named.stdout)).toMatchObject([{ name: "@a/b", active: true, provides: ["function f"] }]);
  });

  test.for([
    ["{}", "its default export must be a function"],
    ["() => {}", "it returns undefined"],
    ["() => ({ function: {} })", "did you mean functions?"],
    ["() => ({ sources: [] })", "sources is []"],
    ["() => ({ channels: { sms() {} } })", "channels.sms is a function; expected an object with send()"],
    ["() => ({ writers: { json() {} } })", "that name is taken"],
    ["() => ({ channels: { email: { send() {} } } })", "that name is taken"],
  ])("%s is refused", async ([plugin, said]) => {
    const { root } = withPlugin(`export default ${plugin};`);
    await expect(openSite({ home: root, set: ["packages.native='@a/b'"] })).rejects.toThrow(said);
  });

  test("a source's bad sightings and its failure are told, and stop nothing else", async () => {
    const [seen, told]: unknown[][] = [[], []];
    startSources(
      {
        broken: () => Promise.reject(new Error("no line")),
        noisy(tell) {
          for (const mac of ["ff:ff:ff:ff:ff:ff", "junk", "00-1B-63-00-00-01"]) tell({ mac, segment: "lan" });
        },
      },
      { clock: new VirtualClock(5), signal: new AbortController().signal, sighting: (each) => seen.push(each) },
      { report: ({ message }) => told.push(message), notice: ({ msg }) => told.push(msg) },
    );
    expect(seen).toMatchObject([{ mac: "00:1b:63:00:00:01", method: "noisy", time: 5 }]);
    await expect
      .poll(() => told)
      .toEqual([expect.stringContaining("by noisy was dropped"), "the source broken has failed: no line"]);
  });
});
