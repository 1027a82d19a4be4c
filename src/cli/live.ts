// Small commands for a running monitor.
import { perform } from "../control/perform.ts";
import type { SiteOptions } from "../engine/site.ts";
import { plural, printable } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { jsonText, printJson, printLines } from "./output.ts";

export async function reload(options: SiteOptions): Promise<void> {
  const { scripts, warnings } = await perform(options, "reload");
  for (const warning of warnings) plainConsole.say("warning", warning);
  printLines([`reloaded the settings and ${plural(scripts, "script")}`]);
}

export async function print(name: string | undefined, options: SiteOptions & { json?: boolean }): Promise<void> {
  const { names, value = null, size } = await perform(options, "printValue", { name });
  if (name === undefined) return options.json ? printJson(names) : printLines(names.map(printable));
  if (options.json) printJson(value);
  else
    printLines(
      size === undefined || !Array.isArray(value)
        ? [jsonText(value)]
        : value.map((entry) =>
            [entry]
              .flat()
              .map((part) => jsonText(part))
              .join("\t"),
          ),
    );
  const shown = Array.isArray(value) ? value.length : (size ?? 0);
  if (size !== undefined && size > shown)
    plainConsole.say("info", `the first ${shown} of ${plural(size, "entry", "entries")}`);
}
