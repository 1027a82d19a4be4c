// The commands that look at a site without running it.
import { loadSite } from "../authoring/check.ts";
import { codeFrame } from "../authoring/code-frame.ts";
import { typecheck } from "../authoring/typecheck.ts";
import { entryOf, openSite, type SiteOptions } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import { shipped } from "../paths.ts";
import type { Report } from "../protocol/report.ts";
import { plural, printable } from "../values/text.ts";
import { printLines } from "./output.ts";

function tell(problems: Report[]): void {
  for (const { location, message } of problems) {
    process.stderr.write(
      `${[printable(location ? `${location}: ${message}` : message), ...codeFrame(location)].join("\n")}\n\n`,
    );
  }
}

export async function check(given: string[], options: SiteOptions): Promise<void> {
  const problems: Report[] = [];
  // With wrong settings the scripts are still worth checking, under the shipped ones.
  const site = await openSite(options).catch((error) => {
    if (!(error instanceof Failure) || error instanceof UsageError) throw error;
    for (const line of error.message.split("\n")) {
      const [, location, message = line] = /^(.+?:\d+): (.*)$/.exec(line) ?? [];
      problems.push({ level: "error", location, message });
    }
    return openSite({ ...options, set: [] }, shipped("site", "config.yaml")).catch(() => undefined);
  });
  const loaded = site && (await loadSite(site, given.length > 0 ? given.map(entryOf) : site.entries));
  problems.push(...(loaded?.problems ?? []));
  const typed = site && loaded && (await typecheck(site, loaded.sources));
  problems.push(
    ...(typed ?? []).filter(({ location }) => !problems.some((known) => location && known.location === location)),
  );
  tell(problems);
  if (problems.length > 0 || !loaded) throw new Failure(plural(problems.length, "problem"));
  const types = typed ? "types are right" : "types were not checked, since TypeScript is not installed";
  printLines([
    `The settings, ${plural(loaded.scripts.length, "script")} and ${plural(loaded.inputs, "input")} load; ${types}.`,
  ]);
}

export async function scripts(options: SiteOptions): Promise<void> {
  const site = await openSite(options);
  const { scripts: files, problems } = await loadSite(site, site.entries);
  printLines(files.map(([file, depth]) => "  ".repeat(depth) + printable(file)));
  if (files.length > 0 || problems.length === 0) return;
  tell(problems);
  process.exitCode = 1;
}
