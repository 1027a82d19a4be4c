import type { SiteOptions } from "../engine/site.ts";
import { examine } from "../health/doctor.ts";
import { printable } from "../values/text.ts";
import { printJson, printLines } from "./output.ts";

export async function doctor(options: SiteOptions & { json?: boolean }): Promise<void> {
  const findings = await examine(options);
  if (findings.some(({ level }) => level === "problem")) process.exitCode = 1;
  if (options.json) return printJson(findings);
  for (const { level, topic, message, remedy } of findings) {
    const start = `${(level === "ok" ? level : level.toUpperCase()).padEnd(9)}${topic.padEnd(13)}`;
    printLines([start + printable(message), ...(remedy ? [" ".repeat(start.length) + printable(remedy)] : [])]);
  }
}
