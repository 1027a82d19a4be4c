import { openSite, Site, type SiteOptions } from "../engine/site.ts";
import { examine } from "../health/doctor.ts";
import { Home } from "../paths.ts";
import { hasJoined } from "../store/joined.ts";
import { printable } from "../values/text.ts";
import { printJson, printLines } from "./output.ts";

/** On a node, the scripts and settings that count are those of its role and its last deploy. */
async function openAsRun(options: SiteOptions): Promise<Site> {
  const home = new Home(options.home);
  if (!hasJoined(home.state)) return openSite(options);
  const { recallTicket } = await import("../cluster/credentials.ts");
  const { nodeOptions, recallAssignment } = await import("../cluster/member/assignment.ts");
  return openSite(nodeOptions(new Site(options), recallTicket(home.state), recallAssignment(home)));
}

export async function doctor(options: SiteOptions & { json?: boolean }): Promise<void> {
  const findings = await examine(options, openAsRun);
  if (findings.some(({ level }) => level === "problem")) process.exitCode = 1;
  if (options.json) return printJson(findings);
  for (const { level, topic, message, remedy } of findings) {
    const start = `${(level === "ok" ? level : level.toUpperCase()).padEnd(9)}${topic.padEnd(13)}`;
    printLines([start + printable(message), ...(remedy ? [" ".repeat(start.length) + printable(remedy)] : [])]);
  }
}
