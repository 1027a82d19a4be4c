import { stringify } from "yaml";
import { Site, type SiteOptions } from "../engine/site.ts";
import { shortPath } from "../paths.ts";
import { printJson } from "./output.ts";

const SECRET = "(url|pass(word|wd|phrase)?|pwd|secret|token|key|community|credential|auth(orization)?)s?";
/** Names of variables and files, such as `token_env`, are no secrets; a webhook's URL often is. */
const SECRET_NAME = new RegExp(`${SECRET}$`, "i");
const SECRET_FLAG = new RegExp(`^--?[\\w-]*${SECRET}(=|$)`, "i");

function mask(name: string, value: unknown): unknown {
  if (SECRET_NAME.test(name) && value !== undefined && typeof value !== "boolean") return "***";
  if (typeof value === "string") return value.replace(/(?<=:\/\/)[^/\s]+@/g, "***@");
  if (!Array.isArray(value)) return value;
  // A program's arguments: --token=SECRET and --token SECRET.
  return value.map((item, i) => {
    const [own, before] = [item, value[i - 1]].map((each) => SECRET_FLAG.exec(String(each))?.[0]);
    return own?.endsWith("=") ? `${own}***` : before && !before.endsWith("=") ? "***" : item;
  });
}

export function config(options: SiteOptions & { json?: boolean }): void {
  const { settings, settingsFile } = new Site(options);
  const masked = JSON.parse(JSON.stringify(settings, mask));
  if (options.json) return printJson(masked);
  process.stdout.write(
    `# From ${shortPath(settingsFile)} and the defaults. Intervals are in seconds, sizes in bytes.\n${stringify(masked)}`,
  );
}
