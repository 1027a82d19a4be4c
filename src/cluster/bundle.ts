// What a deploy ships: the scripts that nodes load, the tables that those read, and the settings of discovery.
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { loadSite } from "../authoring/check.ts";
import type { Settings } from "../config/schema.ts";
import { Site } from "../engine/site.ts";
import { Failure } from "../errors.ts";
import { Grants, realPath } from "../grants.ts";
import { isInside, makeFolder } from "../paths.ts";
import type { Role } from "../protocol/nodes.ts";
import { decodeText } from "../text/decode.ts";
import { digest } from "./credentials.ts";

export interface Bundle {
  /** Base64, by path below site/. */
  files: Record<string, string>;
  settings: Pick<Settings, "discovery" | "options"> & { networks?: Settings["networks"] };
}

export const hashOf = (bundle: Bundle): string => digest(JSON.stringify(bundle)).slice(0, 12);

/** Loads a site in a role. It throws at a fault of a script; a table may be missing until a node has its own. */
export async function checkRole(site: Site): Promise<{ sources: Map<string, string>; files: string[] }> {
  const { problems, sources, tables, loads } = await loadSite(site, site.entries);
  const isFatal = (location = ""): boolean =>
    !loads || !tables.some((path) => resolve(location.replace(/:\d+$/, "")) === path);
  const fault = problems.find(({ level, location }) => level === "error" && isFatal(location));
  if (fault) throw new Failure(`${fault.location}: ${fault.message}`);
  return { sources, files: [...[...sources.keys()].map((file) => resolve(file)), ...tables] };
}

/** Only what is used is taken, and only from the site and its packages: nothing else that lies there can leak. */
export async function gatherFiles(manager: Site, role: Role): Promise<Bundle["files"]> {
  const site = new Site({ ...manager.options, role });
  site.extensions = manager.extensions;
  const grants = new Grants(site.grants);
  const places = [
    ...site.packages.map(({ name, folder }) => [folder, join("packages", name)]),
    [realPath(site.home.site), ""],
  ] as [string, string][];
  const files: Bundle["files"] = {};
  for (const path of (await checkRole(site)).files.map(realPath).sort()) {
    const [folder, prefix] = places.find(([each]) => isInside(each, path)) ?? [];
    const isShippable =
      folder !== undefined && statSync(path, { throwIfNoEntry: false })?.isFile() && !grants.refusal(path, path);
    if (isShippable) files[join(prefix as string, relative(folder, path))] = readFileSync(path, "base64");
  }
  for (const { name, version, folder, script } of site.packages) {
    const manifest = { name, version, lanwarden: { api: 1, script: script && relative(folder, script) } };
    files[join("packages", name, "package.json")] = Buffer.from(JSON.stringify(manifest)).toString("base64");
  }
  return files;
}

/** `native` names the packages whose plugins this node runs. Those stay its own, scripts and all. */
export function unpack({ files }: Bundle, folder: string, native: string[]): void {
  rmSync(folder, { recursive: true, force: true });
  makeFolder(folder);
  for (const [name, content] of Object.entries(files)) {
    const path = resolve(folder, name);
    if (!isInside(folder, path)) throw new Failure(`the file ${name} lies outside the site`);
    if (native.some((each) => isInside(join(folder, "packages", each), path))) continue;
    if (basename(path) === "package.json" && JSON.parse(decodeText(Buffer.from(content, "base64")))?.lanwarden?.native)
      throw new Failure(`the file ${name} names a native plugin`);
    makeFolder(dirname(path));
    writeFileSync(path, content, "base64");
  }
}

/** As `--set` has them. Whatever else a bundle may claim to set is not taken, and a node's own exclusions stay. */
export function overridesOf({ discovery, options, networks = [] }: Bundle["settings"], site: Site): string[] {
  const own = site.settings;
  const natives = site.found.filter(({ name }) => own.packages.native.includes(name)).map(({ folder }) => folder);
  const exclude = [...new Set([...own.discovery.exclude, ...discovery.exclude])];
  const merged = {
    discovery: { ...discovery, exclude, listen: own.discovery.listen },
    options,
    networks: [...networks.filter(({ cidr }) => !own.networks.some((each) => each.cidr === cidr)), ...own.networks],
    "packages.path": [...natives, ...own.packages.path],
  };
  return Object.entries(merged).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
}
