// The commands that look at a site without running it.

import { join } from "node:path";
import { loadSite } from "../authoring/check.ts";
import { checkSettings } from "../authoring/check-settings.ts";
import { codeFrame } from "../authoring/code-frame.ts";
import { hasStaleTypes, TYPES_FOLDER } from "../authoring/scaffold.ts";
import { typecheck } from "../authoring/typecheck.ts";
import { entryOf, openSite, type Site, type SiteOptions } from "../engine/site.ts";
import { Failure } from "../errors.ts";
import { shortPath } from "../paths.ts";
import type { Report } from "../protocol/report.ts";
import { plural, printable } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { printLines } from "./output.ts";

function tell(problems: Report[]): void {
  const byPlace = (a: Report, b: Report): number =>
    (a.location ?? "").localeCompare(b.location ?? "", "en", { numeric: true });
  for (const { location, message } of problems.toSorted(byPlace)) {
    // A file that is missing has no line to show, but the script that reads it has.
    const frame = codeFrame(/:\d+$/.test(location ?? "") ? location : /\(read by (.+)\)$/.exec(message)?.[1]);
    process.stderr.write(`${[printable(location ? `${location}: ${message}` : message), ...frame].join("\n")}\n\n`);
  }
}

/** Loads the site as a cluster's other nodes would, and adds what only they load to `sources`. */
async function checkOtherRoles(site: Site, sources: Map<string, string>, settingsFile: string): Promise<Report[]> {
  const problems: Report[] = [];
  for (const role of ["manager", "sensor", "logger"] as const) {
    const node = await openSite({ ...site.options, role }, site.settingsFile);
    if (node.entries.every((entry) => site.entries.includes(entry))) continue;
    const loaded = await loadSite(node, node.entries, settingsFile);
    const own = [...loaded.sources].filter(([name]) => !sources.has(name));
    const isOwn = ({ location, message }: Report): boolean =>
      own.some(([name]) => `${location}:`.startsWith(`${name}:`) || message.includes(`(read by ${name}:`));
    problems.push(...loaded.problems.filter(isOwn));
    for (const [name, text] of own) sources.set(name, text);
  }
  return problems;
}

export async function check(given: string[], options: SiteOptions): Promise<void> {
  const { site, file, problems } = await checkSettings(options);
  const loaded = site && (await loadSite(site, given.length > 0 ? given.map(entryOf) : site.entries, file));
  problems.push(...(loaded?.problems ?? []));
  if (site && loaded && given.length === 0) problems.push(...(await checkOtherRoles(site, loaded.sources, file)));
  const typed = site && loaded && (await typecheck(site, loaded.sources));
  problems.push(
    ...(typed ?? []).filter(({ location }) => !problems.some((known) => location && known.location === location)),
  );
  tell(problems);
  if (problems.length > 0 || !loaded) throw new Failure(plural(problems.length, "problem"));
  if (hasStaleTypes(site.home.site)) {
    const folder = shortPath(join(site.home.site, TYPES_FOLDER));
    plainConsole.say("info", `${folder} is from another version; for your editor, delete it and run lanwarden init`);
  }
  const types = typed ? "types are right" : "types were not checked, since TypeScript is not installed";
  printLines([
    `The settings, ${plural(loaded.scripts.length, "script")} and ${plural(loaded.inputs, "input")} load; ${types}.`,
  ]);
}

export async function scripts(options: SiteOptions): Promise<void> {
  const site = await openSite(options);
  const { scripts: files, problems, loads } = await loadSite(site, site.entries);
  if (loads) return printLines(files.map(([file, depth]) => "  ".repeat(depth) + printable(file)));
  tell(problems);
  throw new Failure("the scripts do not load");
}
