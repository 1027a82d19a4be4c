import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { wallClock } from "../../src/engine/clock.ts";
import { prepare } from "../../src/engine/plan.ts";
import { Site } from "../../src/engine/site.ts";
import { Modules } from "../../src/scripting/modules.ts";
import { Sandbox } from "../../src/scripting/sandbox.ts";
import type { Files } from "../lab/folder.ts";
import { newHome, type TestHome } from "../support.ts";

/** Loads own/main.ts, and gives what it printed or why it failed. */
async function load(home: TestHome, ...set: string[]) {
  const plan = { site: new Site({ home: home.root, set }), entries: [home.path("own/main.ts")], live: true };
  const sandbox = new Sandbox();
  const printed: string[] = [];
  try {
    await sandbox.load(prepare(plan, wallClock, [], new Map())[0], ({ effects }) => {
      for (const effect of effects) if (effect.kind === "print") printed.push(effect.text);
    });
    return printed.join("\n");
  } catch (error) {
    return (error as Error).message.replaceAll(`${home.root}/`, "");
  } finally {
    await sandbox.close();
  }
}

const inOwn = (files: Files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`own/${name}`, text]));

describe("modules", () => {
  test("are TypeScript, JavaScript or JSON, and each is evaluated once", async () => {
    const files = {
      "main.ts": `#!/usr/bin/env lanwarden
        import type { Host } from "lanwarden";
        import { Kind } from "./lib";
        import { Box } from "./lib/box.js";
        import data from "./data.json" with { type: "json" };
        const { plain } = await import("./plain.mjs");
        for (const each of await Promise.resolve([1])) console.log(Kind.B, new Box(each).value, data, plain);`,
      "lib/index.ts": `import "../plain.mjs"; export enum Kind { A, B }`,
      "lib/box.ts": Buffer.from("\ufeffexport class Box<T> {\r\n constructor(readonly value: T) {} }", "utf16le"),
      "data.json": '{ "a": "é" }',
      "plain.mjs": `console.log("once"); export const plain = true;`,
    };
    expect(await load(newHome(inOwn(files)))).toBe('once\n1 1 {"a":"é"} true');
  });

  test.for([
    ["lib.ts", "\nconst a: = 1;", "own/lib.ts:2: SyntaxError"],
    ["lib.js", "\nlet a; let a;", "own/lib.js:2: SyntaxError"],
    ["lib.json", '{\n"a": 1,\n}', "own/lib.json:3: SyntaxError"],
    ["lib.ts", "interface A {\n}\nthrow new Error('no');", "own/lib.ts:3: Error: no"],
    ["lib.ts", "\nimport 'node:fs';", `own/lib.ts:2: cannot import "node:fs": scripts run in a sandbox`],
    ["lib.ts", "\nimport 'lanwarden/policy/new-host';", "there is no such script; did you mean new-hosts?"],
    [
      "lib.ts",
      "\nimport { Notise } from 'lanwarden'; Notise;",
      `own/lib.ts:2: "lanwarden" does not export Notise; did you mean Notice?`,
    ],
    ["lib.ts", "import { on } from 'lanwarden';\non('init', print);", "own/lib.ts:2: ReferenceError"],
    [
      "lib.ts",
      "\nsetTimeout(() => {}, 5);",
      "own/lib.ts:2: ReferenceError: 'setTimeout' is not defined; use schedule()",
    ],
    ["lib.ts", "await new Promise(() => {});", "own/lib.ts: its top-level await never ends"],
    ["lib.ts", "function* a() {\nfor (const b of yield* a()); }", "own/lib.ts:2: QuickJS cannot compile this"],
    ["lib.ts", "\nnamespace A { export const b = 1; }", "own/lib.ts:2: a namespace cannot hold values"],
    [
      "lib.ts",
      "\nconst a = []; for (;;) a.push(new Uint8Array(1e6));",
      "own/lib.ts:1: it ran out of memory while loading",
    ],
  ])("that cannot load are named with place and cause: %s %j", async ([name, text, message]) => {
    const home = newHome(inOwn({ "main.ts": `import "./${name}";`, [name]: text }));
    expect(await load(home, "sandbox.memory=32MB", "sandbox.timeout=60s")).toContain(message);
  });

  test("have the time limit too", async () => {
    const home = newHome(inOwn({ "main.ts": "for (;;);" }));
    expect(await load(home, "sandbox.timeout=100ms")).toMatch(
      /^own\/main.ts:1: it ran for longer than sandbox.timeout/,
    );
  });
});

describe("a script may import", () => {
  const FILES = {
    "own/main.ts": "",
    "own/below/a.ts": "",
    "own/notes.txt": "",
    "own/token.json": "1",
    "own-not/a.ts": "",
    "site/a.ts": "",
    "site/config.yaml": "",
    "granted/a.ts": "",
    "state/a.json": "1",
  };

  function importing(specifier: string, importer = "own/main.ts") {
    const home = newHome(FILES);
    symlinkSync(home.path("own-not"), home.path("own/link"));
    const set = [
      "sandbox.read=[granted, state]",
      "webhooks.a={ url: 'http://localhost/', token_file: own/token.json }",
    ];
    const { grants } = new Site({ home: home.root, set });
    const modules = new Modules(grants, [], new Map([[home.path("own/main.ts"), ""]]));
    return () => modules.resolve(specifier, home.path(importer));
  }

  test.for(["./below/a", "../site/a.ts", "../granted/a.ts", "lanwarden/policy/new-hosts"])("%s", (specifier) => {
    expect(importing(specifier)()).toMatch(/\.ts$/);
  });

  test.for([
    ["../own-not/a.ts", "to sandbox.read"],
    ["../own-not/missing.ts", "to sandbox.read"],
    ["./link/a.ts", "it leads to"],
    ["lanwarden/../../package.json", "to sandbox.read"],
    ["../site/config.yaml", "settings, secrets or state"],
    ["../state/a.json", "settings, secrets or state"],
    ["./token.json", "settings, secrets or state"],
    ["./notes.txt", "only TypeScript, JavaScript and JSON"],
  ])("but not %s", ([specifier, message]) => {
    expect(importing(specifier)).toThrow(message);
  });

  test("nothing from evaluated code", async () => {
    const home = newHome({
      "own/main.ts": `await new Function('return import("./secret.json")')();`,
      "secret.json": "1",
    });
    const { code, stderr } = await home.run(["exec", "own/main.ts"]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/own\/main.ts.*only a script's own text can import/)]);
  });
});
