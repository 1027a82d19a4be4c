import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { siteFiles, writeNew } from "../../src/authoring/scaffold.ts";
import { shipped } from "../../src/paths.ts";
import { newHome } from "../support.ts";

test("with only what init writes, the samples and examples compile and mistakes do not", () => {
  const home = newHome({
    "site/mistakes.ts": readFileSync(shipped("test", "authoring", "mistakes.ts")),
    "site/uses.ts": `import { on } from "lanwarden"; import { isPrinter } from "@example/printers";
      on("printer_found", ({ host, maker }) => isPrinter(host) && maker?.length);`,
  });
  writeNew(home.path("site"), siteFiles(home.path("site")));
  cpSync(shipped("examples"), home.path("site/packages/@example"), { recursive: true });
  const tsc = [shipped("node_modules/typescript/bin/tsc"), "--project", home.path("site")];
  const compile = (...flags: string[]) => spawnSync(process.execPath, [...tsc, ...flags], { encoding: "utf8" });
  expect(compile()).toMatchObject({ stdout: "", status: 0 });

  // A native plugin runs in Node, which has all that the last mistakes lack.
  const plugin = { extends: "./tsconfig.json", files: ["packages/@example/syslog/plugin.js"], include: [] };
  home.write({ "site/plugin.json": JSON.stringify(plugin) });
  tsc[2] = home.path("site/plugin.json");
  const node = ["--checkJs", "--types", "node", "--typeRoots", shipped("node_modules/@types")];
  expect(compile(...node)).toMatchObject({ stdout: "", status: 0 });
});
