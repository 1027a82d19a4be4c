// Type-checks scripts with the TypeScript that is installed, against this lanwarden's own types.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { distance } from "fastest-levenshtein";
import type { Site } from "../engine/site.ts";
import { isInside, shipped, shortPath } from "../paths.ts";
import { ProgramError, runProgram } from "../programs.ts";
import { ENGINE_EVENTS } from "../protocol/event-names.ts";
import type { Report } from "../protocol/report.ts";
import { declaredMembers, findMentions } from "../scripting/mentions.ts";

/** The options that make an editor and `tsc` see what the sandbox has. `types` holds a copy of dist/types. */
export function compilerOptions(types: string): Record<string, unknown> & { paths: Record<string, string[]> } {
  return {
    target: "es2023",
    lib: ["es2023"],
    module: "preserve",
    moduleDetection: "force",
    types: [],
    noEmit: true,
    allowImportingTsExtensions: true,
    allowJs: true,
    skipLibCheck: true,
    paths: {
      lanwarden: [`${types}/lanwarden.d.ts`],
      "lanwarden/test": [`${types}/scripts/test/index.d.ts`],
      "lanwarden/plugin": [`${types}/src/packages/plugin.d.ts`],
      "lanwarden/policy/*": [`${types}/scripts/policy/*.d.ts`],
    },
  };
}

function findCompiler(site: string): string[] | undefined {
  for (const from of [site, shipped()]) {
    try {
      const manifest = createRequire(join(from, "index.js")).resolve("typescript/package.json");
      return [process.execPath, join(dirname(manifest), "bin", "tsc")];
    } catch {
      // It is not installed there.
    }
  }
  const onPath = process.env.PATH?.split(delimiter)
    .map((folder) => join(folder, "tsc"))
    .find(existsSync);
  return onPath ? [onPath] : undefined;
}

/** Scripts work without declaring their events and actions, so that is no mistake, unless a name is nearly another. */
function impliedDeclarations(site: Site, text: string): string {
  const members = (name: string, used: string[], builtIn: string[], type: string): string => {
    const known = [...builtIn, ...declaredMembers(text, name)];
    const implied = new Set(used.filter((each) => !known.some((other) => distance(each, other) <= 1)));
    return `interface ${name} { ${[...implied].map((each) => `${JSON.stringify(each)}: ${type};`).join(" ")} }`;
  };
  const defined = [...text.matchAll(/\bNotice\.action\(\s*["'`]([^"'`]+)/g)].map(([, name = ""]) => name);
  const events = members("Events", findMentions([text]).events, ENGINE_EVENTS, "any");
  const actions = members("Actions", [...site.noticeSetup.webhooks, ...defined], [], "true");
  return `import "lanwarden"; declare module "lanwarden" { ${events} ${actions} }`;
}

/** TypeScript says what does not fit on its first line, and why on its last. */
function explain(lines: string): string {
  const [first = "", ...rest] = lines.split("\n").map((line) => line.trim());
  const event = /^Argument of type '(".*")' is not assignable to parameter of type 'keyof Events'/.exec(first)?.[1];
  if (event) return `the event ${event} is unknown; if it is your own, declare it in interface Events`;
  return [first, ...rest.slice(-1)].join(" ");
}

/** Nothing if TypeScript is not installed. A site with a tsconfig.json gets its strictness from there. */
export async function typecheck(site: Site, sources: Map<string, string>): Promise<Report[] | undefined> {
  const compiler = findCompiler(site.home.site);
  if (!compiler) return undefined;
  const isOwn = (file: string): boolean => /\.m?ts$/.test(file) && !isInside(shipped("scripts"), file);
  const files = [...sources.keys()].map((file) => resolve(file)).filter(isOwn);
  if (files.length === 0) return [];
  const folder = mkdtempSync(join(tmpdir(), "lanwarden-check-"));
  try {
    writeFileSync(join(folder, "implied.ts"), impliedDeclarations(site, [...sources.values()].join("\n")));
    const own = join(site.home.site, "tsconfig.json");
    const options = compilerOptions(shipped("dist", "types"));
    for (const { name, script, folder: root } of site.packages)
      Object.assign(options.paths, { [name]: [script ?? root], [`${name}/*`]: [`${root}/*`] });
    const base = existsSync(own)
      ? { extends: own, compilerOptions: options }
      : { compilerOptions: { ...options, strict: false } };
    writeFileSync(
      join(folder, "tsconfig.json"),
      JSON.stringify({ ...base, files: [...files, "implied.ts"], include: [] }),
    );
    await runProgram([...compiler, "--project", folder, "--pretty", "false"], { seconds: 120 });
    return [];
  } catch (error) {
    const output = error instanceof ProgramError ? error.output : "";
    const found = [...output.matchAll(/^(?:(.+)\((\d+),\d+\): )?error TS\d+: (.*(?:\n +.*)*)/gm)];
    if (found.length === 0) return [{ level: "error", message: `TypeScript failed: ${(error as Error).message}` }];
    return found.map(([, file, line, message = ""]) => ({
      level: "error",
      message: explain(message),
      location: file && `${shortPath(resolve(file))}:${line}`,
    }));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
