import { resolve } from "node:path";
import { perform } from "../control/perform.ts";
import type { SiteOptions } from "../engine/site.ts";
import { csvLine } from "../text/csv.ts";
import { commandLine, plainConsole } from "./console.ts";
import { HOST_COLUMNS, printJson, printTable, timeCell } from "./output.ts";

interface HostsOptions extends SiteOptions {
  json?: boolean;
  csv?: boolean;
  state?: string;
  segment?: string;
  approved?: boolean;
  unapproved?: boolean;
  ignored?: boolean;
  since?: string;
  sort?: string;
  reverse?: boolean;
}

const CSV_COLUMNS = `id ip mac name label vendor random_mac segment method state first_seen last_seen
  approved ignored priority down_after baseline ips macs vendor_class product services approved_by_policy`.split(/\s+/);

async function printCsv(options: SiteOptions, filters: object): Promise<void> {
  const iso = (time: number): string => new Date(Math.round(time * 1000)).toISOString();
  const rows = (await perform(options, "exportHosts", { ...filters, ignored: true })).map((host) => {
    const row: Record<string, unknown> = { ...host, first_seen: iso(host.first_seen), last_seen: iso(host.last_seen) };
    return CSV_COLUMNS.map((name) => row[name]);
  });
  process.stdout.write([CSV_COLUMNS, ...rows].map(csvLine).join(""));
}

export async function hosts(q: string | undefined, options: HostsOptions): Promise<void> {
  const { state, segment, ignored, since, sort, reverse } = options;
  const filters = {
    q,
    state,
    segment,
    ignored,
    since,
    sort,
    reverse,
    approved: options.unapproved ? false : options.approved,
  };
  if (options.csv) return printCsv(options, filters);
  const { hosts: list } = await perform(options, "listHosts", filters);
  if (options.json) return printJson(list);
  const isFiltered = Object.values(filters).some((value) => value !== undefined);
  if (list.length === 0)
    plainConsole.say(
      "info",
      isFiltered
        ? "no host fits"
        : `no host is known yet in ${resolve(options.home)}; ${commandLine("run")} NETWORK finds them`,
    );
  printTable(list, {
    ...HOST_COLUMNS,
    STATE: (host) => (host.ignored ? "ignored" : host.state),
    APPROVED: (host) => (host.approved_by_policy ? "policy" : host.approved ? "yes" : undefined),
    // A host that a file or a command told of has the time of that as both of its times.
    "LAST SEEN": ({ method, first_seen, last_seen }) =>
      method === "import" && first_seen === last_seen ? undefined : timeCell(last_seen),
  });
}
