import { join } from "node:path";
import { packageFiles, siteFiles, TYPES_FOLDER, writeNew } from "../authoring/scaffold.ts";
import { UsageError } from "../errors.ts";
import { PACKAGE_NAME } from "../packages/find.ts";
import { Home, shortPath } from "../paths.ts";
import { quote } from "../values/text.ts";
import { commandLine } from "./console.ts";
import { printLines } from "./output.ts";

function create(folder: string, files: Record<string, string>): void {
  const shown = (name: string): string => (name.startsWith(TYPES_FOLDER) ? TYPES_FOLDER : name);
  const written = writeNew(folder, files).map(shown);
  const names = new Set(Object.keys(files).map(shown));
  printLines(
    [...names].map((name) => `${written.includes(name) ? "wrote" : "kept "} ${shortPath(join(folder, name))}`),
  );
}

const forShell = (path: string): string => (/^[\w@./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);
const homeFlag = (root: string): string => (shortPath(root) === "." ? "" : ` --home ${forShell(shortPath(root))}`);

export function init(folder: string | undefined, options: { home: string }): void {
  const { root, site } = new Home(folder ?? options.home);
  create(site, siteFiles(site));
  printLines([
    "",
    `Edit ${shortPath(join(site, "local.ts"))}, then:`,
    ...["check", "test", "run --local"].map((command) => `  ${commandLine(command)}${homeFlag(root)}`),
  ]);
}

export function initPackage(given: string, options: { home: string }): void {
  const name = given.includes("/") ? given.replace(/^@?/, "@") : `@site/${given}`;
  if (!PACKAGE_NAME.test(name))
    throw new UsageError(`${quote(given)} cannot be a package's name; expected one such as @acme/printers`);
  const { root, site } = new Home(options.home);
  const folder = join(site, "packages", name);
  create(folder, packageFiles(name));
  printLines([
    "",
    `${name} is active. Try it:`,
    `  ${commandLine("test")} ${forShell(shortPath(folder))}${homeFlag(root)}`,
  ]);
}
