import { resolve } from "node:path";
import { perform } from "../control/perform.ts";
import { sayReport } from "../engine/outlet.ts";
import type { SiteOptions } from "../engine/site.ts";
import { causeOf, Failure } from "../errors.ts";
import { readInventory } from "../input/import.ts";
import { InputError } from "../input/reader.ts";
import { plural } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { jsonText, printLines, printTable } from "./output.ts";

interface ImportOptions extends SiteOptions {
  format?: string;
  encoding?: string;
  dateOrder?: "dmy" | "mdy";
  approve?: boolean;
  dryRun?: boolean;
}

/** The readers name their options as scripts give them. */
const withFlags = (message: string): string =>
  message
    .replace(/set the option date_order to .*?"mdy"/, "give --date-order dmy or mdy")
    .replace("set the option encoding", "give --encoding")
    .replace(/: set the option decimal to "." or "."/, "");

export async function importFile(file: string, options: ImportOptions): Promise<void> {
  const reading = readInventory(resolve(file), options.format, {
    encoding: options.encoding,
    date_order: options.dateOrder,
  });
  const { format, hosts, networks, problems } = await reading.catch((error) => {
    throw new Failure(`${file}${error instanceof InputError && error.line ? `:${error.line}` : ""}: ${causeOf(error)}`);
  });
  for (const problem of problems) sayReport(plainConsole, { ...problem, message: withFlags(problem.message) });
  if (networks.length > 0) {
    plainConsole.say("info", `${file} lists networks, not hosts. To have them swept, put this in site/config.yaml:`);
    return printLines([
      "networks:",
      ...networks.map(({ cidr, name }) => `  - { cidr: "${cidr}"${name ? `, name: ${jsonText(name)}` : ""} }`),
    ]);
  }
  if (hosts.length === 0 && problems.length > 0) throw new Failure(`${file}: read as ${format}, it has no usable row`);
  if (options.approve) for (const { edit } of hosts) edit.approved = true;
  if (options.dryRun) {
    return printTable(hosts, {
      IP: ({ ips }) => ips.join(","),
      MAC: ({ macs }) => macs.join(","),
      NAME: ({ name, edit }) => edit.label ?? name,
      APPROVED: ({ edit }) => (edit.approved ? "yes" : undefined),
    });
  }
  const { added, updated, unchanged, full } = await perform(options, "importHosts", { hosts });
  printLines([
    `${plural(hosts.length, "host")} read as ${format}: ${added} added, ${updated} updated, ${unchanged} unchanged`,
  ]);
  if (full > 0) throw new Failure(`${plural(full, "host")} did not fit; see discovery.max_hosts`);
}
