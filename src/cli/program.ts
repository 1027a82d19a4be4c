// Every command with its flags. A command's own file is loaded only when it runs.
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { shipped } from "../paths.ts";

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Takes the command's arguments, then its options with the global ones. */
type Action = (...args: never[]) => Promise<void> | void;

function lazily(command: Command, load: () => Promise<Action>): Command {
  return command.action(async () => {
    const action = (await load()) as (...args: unknown[]) => Promise<void>;
    await action(...command.processedArgs, { set: [], ...command.optsWithGlobals() });
  });
}

const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  lanwarden ${line}`).join("\n")}`;

export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(shipped("package.json"), "utf8"));
  const program = new Command("lanwarden")
    .description("Finds and tracks the hosts on a network, and raises events into your policy scripts.")
    .version(version, "--version", "print the version")
    .option("--home <dir>", "the folder with site/, logs/ and state/", ".")
    .option("--set <name=value>", "override a setting, such as discovery.interval=30s; repeatable", collect)
    .option("--bare", "skip site/local.ts and packages")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();

  lazily(program.command("run"), async () => (await import("./run.ts")).run)
    .summary("watch networks, run the site's policy, write logs and send mail")
    .description("The monitor. It probes only the networks that are named; with none it only listens.")
    .argument("[network...]", "CIDRs to sweep, besides those of the settings")
    .option("--local", "sweep the attached private networks of /16 or smaller")
    .option("--once", "sweep once, finish the scripts, try the mail and exit")
    .addHelpText("after", examples("run 192.168.1.0/24", "run --local --set discovery.interval=30s"));

  lazily(program.command("scan"), async () => (await import("./scan.ts")).scan)
    .summary("sweep once and print the hosts")
    .description("One sweep, printed. It runs no scripts, and writes no state or logs.")
    .argument("[network...]", "CIDRs to sweep; by default those of the settings")
    .option("--local", "sweep the attached private networks of /16 or smaller")
    .option("--json", "print one array of hosts")
    .addHelpText("after", examples("scan 192.168.1.0/24", "scan --local --json"));

  lazily(program.command("exec"), async () => (await import("./exec.ts")).exec)
    .summary("run scripts without discovery")
    .description("Runs just these scripts, until inputs are read and no event or schedule timer is left.")
    .argument("<script...>", "files, or names such as lanwarden/policy/new-hosts")
    .option("--out <dir>", "where logs and mail/*.eml go", ".")
    .addHelpText("after", examples("exec try.ts --out /tmp/try"));

  lazily(program.command("hosts"), async () => (await import("./hosts.ts")).hosts)
    .summary("list the known hosts")
    .description("Lists the inventory, whether or not the monitor is running.")
    .option("--json", "print one array of hosts");

  return program;
}
