import { Command } from "commander";
import { version } from "../paths.ts";
import { addClusterCommands } from "./commands/cluster.ts";
import { collect } from "./commands/define.ts";
import { addInventoryCommands } from "./commands/inventory.ts";
import { addPolicyCommands } from "./commands/policy.ts";
import { addRecordCommands } from "./commands/records.ts";
import { addUpkeepCommands } from "./commands/upkeep.ts";
import { addWatchingCommands } from "./commands/watching.ts";

export function createProgram(): Command {
  const program = new Command("lanwarden")
    .description("Finds and tracks the hosts on a network, and raises events into your policy scripts.")
    .version(version(), "--version", "print the version")
    .option("--home <dir>", "the folder with site/, logs/ and state/", ".")
    .option("--set <name=value>", "override a setting, such as discovery.interval=30s; repeatable", collect)
    .option("--bare", "skip site/local.ts and packages")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();
  addWatchingCommands(program);
  addInventoryCommands(program);
  addRecordCommands(program);
  addPolicyCommands(program);
  addUpkeepCommands(program);
  addClusterCommands(program);
  return program;
}
