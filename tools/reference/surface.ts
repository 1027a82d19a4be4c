// Everything that scripts and programs may rely on, read from where it is declared.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { createProgram } from "../../src/cli/program.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { OfflineRun } from "../../src/engine/offline.ts";
import { Site } from "../../src/engine/site.ts";
import { shipped } from "../../src/paths.ts";
import type { Column } from "../../src/protocol/types.ts";
import { type Declaration, exportsOf, find } from "./declarations.ts";

const INDEX = "scripts/base/index.ts";

export const api = (): Declaration[] => exportsOf(INDEX);

export function events(): Declaration[] {
  const { file, signature } = find(INDEX, "Events");
  return (/extends (.*) \{/.exec(signature)?.[1]?.split(", ") ?? []).flatMap((name) => find(file, name).members);
}

/** The types that exported functions take, though scripts need not name them. */
export function optionTypes(): Declaration[] {
  const places = {
    "types.ts": ["Type"],
    "input/source.ts": ["SourceOptions"],
    "input/table.ts": ["TableOptions"],
    "state.ts": ["StateOptions"],
    "notice/info.ts": ["Facts"],
  };
  const own = Object.entries(places).flatMap(([file, names]) =>
    names.map((name) => find(`scripts/base/${file}`, name)),
  );
  return [...own, find("src/protocol/inputs.ts", "ReaderOptions")];
}

export function commands(parent: Command = createProgram()): Command[] {
  return [parent, ...parent.commands.flatMap((command) => commands(command))];
}

export const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();

export const policies = (): string[] =>
  readdirSync(shipped("scripts", "policy"))
    .map((file) => file.replace(".ts", ""))
    .sort();

export interface LogDescription {
  id: string;
  path: string;
  doc: string;
  columns: Column[];
}

/** Asks the real sandbox, with every shipped policy loaded. */
export async function describeScripts(): Promise<{ logs: LogDescription[]; names: string[] }> {
  const home = mkdtempSync(join(tmpdir(), "lanwarden-"));
  const imports = policies()
    .map((name) => `import "lanwarden/policy/${name}";`)
    .join("");
  writeFileSync(
    join(home, "main.ts"),
    `${imports} import { Log, print } from "lanwarden"; print(Log.streams().map(({ id, path, doc, columns }) => ({ id, path, doc, columns })));`,
  );
  let printed = "";
  const site = new Site({ home, set: [] });
  const run = new OfflineRun(site, home, new VirtualClock(0), { print: (text) => (printed += text), say() {} });
  try {
    await run.policy.start({ site, entries: [join(home, "main.ts")], live: false });
    const { names } = await run.policy.inspect();
    return { logs: (JSON.parse(printed) as LogDescription[]).sort((a, b) => (a.path < b.path ? -1 : 1)), names };
  } finally {
    await run.finish();
    rmSync(home, { recursive: true });
  }
}
