// The settings as `check` takes them: what is wrong is told, and what is right still counts for the scripts.
import { parseDocument } from "yaml";
import { openSite, type Site, type SiteOptions } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import { Home, shipped, shortPath } from "../paths.ts";
import type { Report } from "../protocol/report.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import { locate, readOrEmpty } from "./check.ts";

/** The file's top-level sections, each as a `--set`. */
function sectionsOf(file: string): string[] {
  try {
    const tree = parseDocument(readOrEmpty(file), { merge: true, logLevel: "silent" }).toJS();
    return Object.entries(tree).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  } catch {
    return [];
  }
}

/** Nothing if even the defaults will not do, as with a broken package. */
async function salvage(options: SiteOptions, file: string): Promise<Site | undefined> {
  const open = (set: string[]) => openSite({ ...options, set }, shipped("site", "config.yaml")).catch(() => undefined);
  let site = await open([]);
  for (const section of [...sectionsOf(file), ...options.set])
    site = (await open([...(site?.options.set ?? []), section])) ?? site;
  return site;
}

/** A misspelt name in these does nothing, and a package that was meant to be off stays on. */
function unknownPackages({ found, settingsFile, settings: { packages } }: Site): Report[] {
  const known = found.map(({ name }) => name);
  return Object.entries({ disabled: packages.disabled, settings: Object.keys(packages.settings) }).flatMap(
    ([key, names]) =>
      names
        .filter((name) => !known.includes(name))
        .map(
          (name): Report => ({
            level: "warning",
            location: locate(name, [[shortPath(settingsFile), readOrEmpty(settingsFile)]]),
            message: `packages.${key} names ${quote(name)}, which is no package here; ${advise(name, known)}`,
          }),
        ),
  );
}

export async function checkSettings(options: SiteOptions): Promise<{ site?: Site; file: string; problems: Report[] }> {
  const file = new Home(options.home).siteFile("config.yaml");
  try {
    const site = await openSite(options);
    return { site, file, problems: options.bare ? [] : unknownPackages(site) };
  } catch (error) {
    if (!(error instanceof Failure) || error instanceof UsageError) throw error;
    const problems = error.message.split("\n").map((line): Report => {
      const [, location, message = line] = /^(.+?:\d+): (.*)$/.exec(line) ?? [];
      return { level: "error", location, message };
    });
    return { site: await salvage(options, file), file, problems };
  }
}
