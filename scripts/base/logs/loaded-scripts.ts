import { createStream } from "../log/registry.ts";
import { t } from "../types.ts";

const log = createStream(
  "LoadedScripts::LOG",
  { name: t.string.doc("The file, with two spaces before it for each level of importing.") },
  { doc: "The scripts that were loaded, in order." },
);

export function logLoadedScripts(scripts: [file: string, depth: number][]): void {
  for (const [file, depth] of scripts) log.write({ name: "  ".repeat(depth) + file });
}
