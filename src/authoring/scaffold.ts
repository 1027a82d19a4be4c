// The files of a new site and of a new package.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { settingsJsonSchema } from "../config/json-schema.ts";
import { causeOf, Failure } from "../errors.ts";
import { API_VERSION } from "../packages/find.ts";
import { makeFolder, shipped, shortPath } from "../paths.ts";
import { compilerOptions } from "./typecheck.ts";

type Files = Record<string, string>;

/** A copy, so that an editor finds the types however lanwarden is installed. */
export const TYPES_FOLDER = ".types";

const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

function copyOf(source: string, prefix = ""): Files {
  const names = readdirSync(source, { recursive: true, encoding: "utf8" }).filter((name) =>
    statSync(join(source, name)).isFile(),
  );
  return Object.fromEntries(names.map((name) => [join(prefix, name), readFileSync(join(source, name), "utf8")]));
}

function editorFiles(paths: Record<string, string[]> = {}): Files {
  const options = { strict: true, noImplicitAny: false, ...compilerOptions(`./${TYPES_FOLDER}`) };
  Object.assign(options.paths, paths);
  return { "tsconfig.json": json({ compilerOptions: options }), ...copyOf(shipped("dist", "types"), TYPES_FOLDER) };
}

export function hasStaleTypes(folder: string): boolean {
  if (!existsSync(join(folder, TYPES_FOLDER))) return false;
  const own = copyOf(join(folder, TYPES_FOLDER));
  return Object.entries(copyOf(shipped("dist", "types"))).some(([name, text]) => own[name] !== text);
}

export function siteFiles(folder: string): Files {
  const read = (name: string): string => readFileSync(shipped("site", name), "utf8");
  // The sample test and table fit the sample policy alone.
  const local = join(folder, "local.ts");
  const isSample = !existsSync(local) || readFileSync(local, "utf8") === read("local.ts");
  const policy = isSample ? ["local.ts", "local.test.ts", "approved.csv"] : ["local.ts"];
  return {
    "config.yaml": `# yaml-language-server: $schema=config.schema.json\n${read("config.yaml")}`,
    "config.schema.json": json(settingsJsonSchema()),
    ...Object.fromEntries(policy.map((name) => [name, read(name)])),
    ...editorFiles({ "@*": ["./packages/@*"] }),
  };
}

export function packageFiles(name: string): Files {
  const module = name.replace(/.*\//, "").replace(/(?:^|[\W_]+)(\w?)/g, (_, letter) => letter.toUpperCase());
  const template = Object.entries(copyOf(shipped("templates", "package")));
  return {
    "package.json": json({
      name,
      version: "0.1.0",
      type: "module",
      files: ["**/*", `!${TYPES_FOLDER}`],
      lanwarden: { api: API_VERSION, script: "index.ts" },
    }),
    ...Object.fromEntries(template.map(([file, text]) => [file, text.replaceAll("Example", module)])),
    ...editorFiles(),
  };
}

/** Writes the files that are not there yet, and gives their names. */
export function writeNew(folder: string, files: Files): string[] {
  const names = Object.keys(files).filter((name) => !existsSync(join(folder, name)));
  for (const name of names) {
    const path = join(folder, name);
    try {
      makeFolder(dirname(path));
      writeFileSync(path, files[name] as string, { flag: "wx" });
    } catch (error) {
      throw new Failure(`cannot write ${shortPath(path)}: ${causeOf(error)}`);
    }
  }
  return names;
}
