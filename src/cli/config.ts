import { stringify } from "yaml";
import { Site, type SiteOptions } from "../engine/site.ts";
import { shortPath } from "../paths.ts";
import { printJson } from "./output.ts";

/** Names of variables and files are no secrets; a webhook's URL often is. */
const SECRET = /^url$|(pass(word|phrase)?|secret|token|key|community)$/i;

export function config(options: SiteOptions & { json?: boolean }): void {
  const { settings, settingsFile } = new Site(options);
  const masked = JSON.parse(
    JSON.stringify(settings, (name, value) => (SECRET.test(name) && value !== undefined ? "***" : value)),
  );
  if (options.json) return printJson(masked);
  process.stdout.write(
    `# From ${shortPath(settingsFile)} and the defaults. Intervals are in seconds, sizes in bytes.\n${stringify(masked)}`,
  );
}
