import { basename } from "node:path";
import { Site, type SiteOptions } from "../engine/site.ts";
import { loadPlugin } from "../packages/natives.ts";
import { shortPath } from "../paths.ts";
import { plainConsole } from "./console.ts";
import { printJson, printTable } from "./output.ts";

export async function plugins(options: SiteOptions & { json?: boolean }): Promise<void> {
  const { found, packages, settings } = new Site(options);
  const listed = [];
  for (const each of found) {
    const { name, version, description, folder, script, native } = each;
    const active = packages.includes(each);
    const provides = script ? [`script ${basename(script)}`] : [];
    if (native && active && settings.packages.native.includes(name)) {
      for (const [kind, items] of Object.entries(await loadPlugin(each, settings.packages))) {
        provides.push(...Object.keys(items).map((item) => `${kind.slice(0, -1)} ${item}`));
      }
    } else if (native) provides.push("a native plugin, which is off until packages.native names it");
    listed.push({ name, version, description, folder, active, provides });
  }
  if (options.json) return printJson(listed);
  if (listed.length === 0)
    plainConsole.say("info", "no package is installed; lanwarden plugins init NAME makes one in site/packages/");
  printTable(listed, {
    NAME: ({ name }) => name,
    VERSION: ({ version }) => version,
    ACTIVE: ({ active }) => (active ? "yes" : "no"),
    FOLDER: ({ folder }) => shortPath(folder),
    PROVIDES: ({ provides }) => provides.join(", "),
  });
}
