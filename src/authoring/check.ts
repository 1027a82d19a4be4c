// Loads a site as the monitor would, with nothing written, sent or run, and gathers what is wrong.
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { VirtualClock } from "../engine/clock.ts";
import { Policy } from "../engine/policy.ts";
import { engineServices } from "../engine/services.ts";
import type { Site } from "../engine/site.ts";
import { Inventory } from "../inventory/inventory.ts";
import { shortPath } from "../paths.ts";
import type { Diagnostics, Report } from "../protocol/report.ts";
import { ScriptLoadFailure } from "../scripting/sandbox.ts";
import type { LoadProblem } from "../scripting/wire.ts";
import { decodeText } from "../text/decode.ts";
import { importsOf, StandIns } from "./stand-ins.ts";
import { keepEngineCompiled } from "./warm-engine.ts";

/** Each problem that ends loading costs another realm. */
const MAX_FAILURES = 25;

export interface Loaded {
  problems: Report[];
  /** Whether the monitor would start. */
  loads: boolean;
  /** Each with its depth among the imports. */
  scripts: [file: string, depth: number][];
  sources: Map<string, string>;
  inputs: number;
  /** The files that inputs read. */
  tables: string[];
}

type Texts = [name: string, text: string][];

/** A misspelt note or option is known by its name alone, so that is looked for in the files. */
export function locate(word: string | undefined, files: Texts): string | undefined {
  if (!word) return undefined;
  const whole = new RegExp(`(?<![\\w.])${word.replace(/\W/g, "\\$&")}(?!\\w)`);
  for (const [name, text] of files) {
    const line = text.split("\n").findIndex((each) => !/^\s*(#|\/\/)/.test(each) && whole.test(each));
    if (line >= 0) return `${name}:${line + 1}`;
  }
  return undefined;
}

function place({ message, location }: Report, settings: Texts, scripts: Texts): string | undefined {
  const option = /\boptions\.[\w-]+\.([\w-]+)(?:"| in the settings)/.exec(message)?.[1];
  if (option) return locate(option, settings) ?? location;
  return location ?? locate(/"([^"]+)"/.exec(message)?.[1], [...settings, ...scripts]);
}

/** TypeScript drops an import that is not used yet, so loading alone would not say that it can never be. */
function nodeImports(sources: Map<string, string>): Report[] {
  return [...sources].flatMap(([file, text]) =>
    importsOf(text)
      .filter(({ specifier }) => isBuiltin(specifier))
      .map(({ specifier, line }) => ({
        level: "error" as const,
        message: `cannot import "${specifier}": scripts run in a sandbox, without Node's modules`,
        location: `${file}:${line}`,
      })),
  );
}

async function loadOnce(site: Site, entries: string[], standIns: Map<string, string>) {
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
  let failure: LoadProblem | undefined;
  try {
    await policy.start({ site, entries, live: false, runsCommands: false, sources: standIns });
    await policy.settled();
  } catch (error) {
    if (!(error instanceof ScriptLoadFailure)) throw error;
    failure = error.problem;
  }
  const { scripts, sources } = policy.run.sandbox;
  const inputs = policy.run.inputs.size;
  const tables = [...policy.run.inputs.values()].flatMap(({ source }) => (source.isCommand ? [] : source.path));
  await policy.stop();
  return { problems, failure, scripts, sources, inputs, tables };
}

/** `settingsFile` is where the settings were written, if the site was not opened from there. */
export async function loadSite(site: Site, entries: string[], settingsFile = site.settingsFile): Promise<Loaded> {
  await keepEngineCompiled();
  const standIns = new StandIns();
  const failures: Report[] = [];
  const sources = new Map<string, string>();
  for (let left = entries, round = 1; ; round++) {
    const { failure, ...loaded } = await loadOnce(site, left, standIns.sources);
    for (const [name, text] of loaded.sources) if (!sources.has(name)) sources.set(name, text);
    if (failure) {
      const { file, line, message } = failure;
      const text = loaded.sources.get(file);
      const report: Report = { level: "error", message, location: line ? `${file}:${line}` : file };
      const follows =
        !/^SyntaxError/.test(message) && standIns.areUsedIn(sources.get(file)?.split("\n")[(line ?? 0) - 1] ?? "");
      if (!follows) failures.push(report);
      const before = left.length;
      if (text === undefined) left = left.filter((entry) => shortPath(entry) !== file);
      const goesOn = text === undefined ? left.length < before : standIns.mend(failure, text);
      if (goesOn && round < MAX_FAILURES) continue;
    }
    // A stand-in declares no option.
    const isSure = ({ message }: Report): boolean => round === 1 || !message.startsWith("no loaded script declares");
    const unused = nodeImports(sources).filter(({ location }) => !failures.some((each) => each.location === location));
    const settings: Texts = [[shortPath(settingsFile), readOrEmpty(settingsFile)]];
    const problems = [...failures, ...unused, ...loaded.problems.filter(isSure)].map((problem) => ({
      ...problem,
      location: place(problem, settings, [...sources]),
    }));
    return { ...loaded, problems, sources, loads: failures.length === 0 };
  }
}

export function readOrEmpty(file: string): string {
  try {
    return decodeText(readFileSync(file));
  } catch {
    return "";
  }
}
