// Loads a site as the monitor would, with nothing written, sent or run, and gathers what is wrong.
import { readFileSync } from "node:fs";
import { VirtualClock } from "../engine/clock.ts";
import { Policy } from "../engine/policy.ts";
import { engineServices } from "../engine/services.ts";
import type { Site } from "../engine/site.ts";
import { Inventory } from "../inventory/inventory.ts";
import { shortPath } from "../paths.ts";
import type { Diagnostics, Report } from "../protocol/report.ts";
import { ScriptLoadFailure } from "../scripting/sandbox.ts";
import { decodeText } from "../text/decode.ts";

export interface Loaded {
  problems: Report[];
  /** Each with its depth among the imports. */
  scripts: [file: string, depth: number][];
  sources: Map<string, string>;
  inputs: number;
}

/** A misspelt note or option is known by its name alone, so that is looked for in the files. */
function locate(message: string, files: Iterable<[name: string, text: string]>): string | undefined {
  const word = /"(?:options\.\w+\.)?([^"]+)"/.exec(message)?.[1];
  for (const [name, text] of word ? files : []) {
    const line = text.split("\n").findIndex((each) => !/^\s*(#|\/\/)/.test(each) && each.includes(word as string));
    if (line >= 0) return `${name}:${line + 1}`;
  }
  return undefined;
}

export async function loadSite(site: Site, entries: string[]): Promise<Loaded> {
  const problems: Report[] = [];
  const diagnostics: Diagnostics = {
    report: (report) => report.level !== "info" && problems.push(report),
    notice() {},
  };
  const clock = new VirtualClock(Date.now() / 1000);
  const inventory = new Inventory({ settings: site.settings.discovery, clock, diagnostics, recorded: true });
  const policy = new Policy({
    clock,
    diagnostics,
    services: engineServices(() => ({ site, inventory })),
    take({ effects }) {
      for (const effect of effects) if (effect.kind === "report") diagnostics.report(effect.report);
    },
  });
  try {
    await policy.start({ site, entries, live: false, runsCommands: false });
    await policy.settled();
  } catch (error) {
    if (!(error instanceof ScriptLoadFailure)) throw error;
    const { file, line, message } = error.problem;
    problems.push({ level: "error", message, location: line ? `${file}:${line}` : file });
  }
  const {
    sandbox: { scripts, sources },
    inputs: { size: inputs },
  } = policy.run;
  await policy.stop();
  const files: [string, string][] = [
    [shortPath(site.settingsFile), decodeText(readFileSync(site.settingsFile))],
    ...sources,
  ];
  for (const problem of problems) problem.location ??= locate(problem.message, files);
  return { problems, scripts, sources, inputs };
}
