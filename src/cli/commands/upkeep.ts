import type { Command } from "commander";
import { define, withExamples } from "./define.ts";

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
  define(
    program,
    "doctor",
    "look for what keeps lanwarden from working, and say how to mend it",
    async () => (await import("../doctor.ts")).doctor,
  ).option("--json", "print one array of findings");
  define(
    program,
    "token",
    "print the token for the HTTP API and the web page",
    async () => (await import("../token.ts")).token,
  ).option("--new", "replace it first, which logs everyone out");
  define(
    program,
    "backup <folder>",
    "copy the state into a new folder, also while the monitor runs",
    async () => (await import("../backup.ts")).backup,
  );
  const service = define(
    program,
    "service [network...]",
    "print a hardened systemd unit for this home",
    async () => (await import("../service.ts")).service,
  )
    .option("--local", "have it sweep the attached private networks")
    .option("--user <name>", "who it runs as; by default you, or for root lanwarden");
  withExamples(service, "service --local | sudo tee /etc/systemd/system/lanwarden.service");
}
