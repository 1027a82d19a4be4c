import type { Command } from "commander";
import { define } from "./define.ts";

export function addUpkeepCommands(program: Command): void {
  program.commandsGroup("Operating:");
  define(
    program,
    "status",
    "show how the monitor is doing; exit 1 if it is stopped or unhealthy",
    async () => (await import("../status.ts")).status,
  )
    .option("--scripts", "each script's calls, time and errors")
    .option("--json", "print all of it as JSON");
}
