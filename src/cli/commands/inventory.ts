import { type Command, Option } from "commander";
import { define, withExamples, withPeriod } from "./define.ts";

const edit = () => import("../edit.ts");

export function addInventoryCommands(program: Command): void {
  program.commandsGroup("Hosts (a host is a MAC, an address, a name or an id):");
  const hosts = define(
    program,
    "hosts [search]",
    "list the known hosts",
    async () => (await import("../hosts.ts")).hosts,
  )
    .description(
      "Lists the inventory, whether or not the monitor runs. Search by address, subnet, MAC, name or vendor.",
    )
    .option("--state <state>", "only those that are up, down or unknown")
    .option("--segment <name>", "only those on this segment")
    .option("--approved", "only those approved in the inventory")
    .addOption(new Option("--unapproved", "only the others").conflicts("approved"))
    .option("--ignored", "list ignored hosts too")
    .option("--since <time>", "only those first seen from then on, such as 7d")
    .option("--sort <column>", "ip, mac, name, vendor, segment, state, first_seen or last_seen")
    .option("--reverse", "in the opposite order")
    .option("--json", "print one array of hosts")
    .addOption(new Option("--csv", "print CSV, which import reads back; it has ignored hosts too").conflicts("json"));
  withExamples(hosts, "hosts --state up --unapproved", "hosts apple --sort last_seen");

  const history = withPeriod(
    define(
      program,
      "history [host]",
      "show who had an address, or when and where a device was up",
      async () => (await import("../history.ts")).history,
    ),
  )
    .option("--changes", "list events, not periods")
    .option("--json", "print one array");
  withExamples(history, "history 192.168.1.23 --at tuesday", "history laptop --since 30d --changes");

  define(
    program,
    "label <host> <name>",
    'give a host a name of your own; "" takes it back',
    async () => (await edit()).label,
  );
  define(
    program,
    "approve [host...]",
    "approve hosts, or MACs that are yet to join",
    async () => (await edit()).approve,
  )
    .option("--all", "every known host")
    .option("--undo", "take the approval back");
  define(program, "ignore <host...>", "have hosts raise no events", async () => (await edit()).ignore).option(
    "--undo",
    "stop ignoring them",
  );
  define(program, "track <host...>", "set how closely hosts are watched", async () => (await edit()).track)
    .option("--priority <0-9>", "recheck them more often between sweeps; 0 is as usual")
    .option("--down-after <interval>", "in place of discovery.down_after; 0 takes it back");
  define(
    program,
    "merge <host...>",
    "declare several MACs one device, which keeps the first one's id",
    async () => (await edit()).merge,
  );
  define(program, "forget [host...]", "remove hosts with their history", async () => (await edit()).forget).option(
    "--since <time>",
    "those first seen from then on, as after a flood of made-up MACs",
  );

  const imports = define(
    program,
    "import <file>",
    "bring in names and approvals from another tool or a spreadsheet",
    async () => (await import("../import.ts")).importFile,
  )
    .option(
      "--format <reader>",
      "dnsmasq, dhcpd, kea, ethers, arpwatch, netalertx, nmap, arp-scan, hosts, csv, ...; by default recognised",
    )
    .option("--encoding <name>", "such as windows-1250; by default recognised")
    .addOption(new Option("--date-order <order>", "how to read 03/04/2026").choices(["dmy", "mdy"]))
    .option("--approve", "approve every host in it")
    .option("--dry-run", "print what it has, and change nothing");
  withExamples(imports, "import /var/lib/misc/dnsmasq.leases --approve", "import devices.csv --dry-run");
}
