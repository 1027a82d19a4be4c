// Type-checks scripts with the TypeScript that is installed, against this lanwarden's own types.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import type { Site } from "../engine/site.ts";
import { isInside, shipped, shortPath } from "../paths.ts";
import { ProgramError, runProgram } from "../programs.ts";
import { ENGINE_EVENTS } from "../protocol/event-names.ts";
import type { Report } from "../protocol/report.ts";
import { findMentions } from "../scripting/mentions.ts";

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

/** Nothing if TypeScript is not installed. A site with a tsconfig.json gets its strictness from there. */
export async function typecheck(site: Site, sources: Map<string, string>): Promise<Report[] | undefined> {
  const compiler = findCompiler(site.home.site);
  if (!compiler) return undefined;
  const isOwn = (file: string): boolean => /\.m?ts$/.test(file) && !isInside(shipped("scripts"), file);
  const files = [...sources.keys()].map((file) => resolve(file)).filter(isOwn);
  if (files.length === 0) return [];
  const folder = mkdtempSync(join(tmpdir(), "lanwarden-check-"));
  try {
    // A site that declares no events of its own may still emit some.
    const declares = [...sources.values()].some((text) => /\binterface\s+Events\b/.test(text));
    const emitted = declares
      ? []
      : findMentions(sources.values()).events.filter((name) => !ENGINE_EVENTS.includes(name));
    const members = emitted.map((name) => `${JSON.stringify(name)}: any;`).join(" ");
    writeFileSync(
      join(folder, "events.ts"),
      `import "lanwarden"; declare module "lanwarden" { interface Events { ${members} } }`,
    );
    const own = join(site.home.site, "tsconfig.json");
    const options = compilerOptions(shipped("dist", "types"));
    for (const { name, script, folder: root } of site.packages)
      Object.assign(options.paths, { [name]: [script ?? root], [`${name}/*`]: [`${root}/*`] });
    const base = existsSync(own)
      ? { extends: own, compilerOptions: options }
      : { compilerOptions: { ...options, strict: false } };
    writeFileSync(
      join(folder, "tsconfig.json"),
      JSON.stringify({ ...base, files: [...files, "events.ts"], include: [] }),
    );
    await runProgram([...compiler, "--project", folder, "--pretty", "false"], { seconds: 120 });
    return [];
  } catch (error) {
    const output = error instanceof ProgramError ? error.output : "";
    const found = [...output.matchAll(/^(?:(.+)\((\d+),\d+\): )?error TS\d+: (.*)/gm)];
    if (found.length === 0) return [{ level: "error", message: `TypeScript failed: ${(error as Error).message}` }];
    return found.map(([, file, line, message = ""]) => ({
      level: "error",
      message,
      location: file && `${shortPath(resolve(file))}:${line}`,
    }));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
