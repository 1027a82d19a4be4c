import type { Command } from "commander";
import { collect, define, withExamples } from "./define.ts";

const LOCAL = "sweep the attached private networks of /16 or smaller";
const OUT = "where logs and mail/*.eml go";

const withSandbox =
  <Action>(load: () => Promise<Action>) =>
  async (): Promise<Action> => {
    (await import("../../scripting/thread.ts")).Thread.prepare();
    return load();
  };

export function addWatchingCommands(program: Command): void {
  program.commandsGroup("Watching:");
  const run = define(
    program,
    "run [network...]",
    "watch networks, run the site's policy, write logs and send mail",
    async () => (await import("../run.ts")).run,
  )
    .description("The monitor. It probes only the networks named here or in the settings; with none it only listens.")
    .option("--local", LOCAL)
    .option("--once", "sweep once, finish the scripts, try the mail and exit")
    .option("--join <token>", "join a cluster with this token, or the one in this file; it is remembered")
    .option("--watch", "reload when a script or the settings change");
  withExamples(run, "run 192.168.1.0/24", "run --local --set discovery.interval=30s");

  const scan = define(
    program,
    "scan [network...]",
    "sweep once and print the hosts",
    async () => (await import("../scan.ts")).scan,
  )
    .description("One sweep, printed. It runs no scripts, and writes no state or logs.")
    .option("--local", LOCAL)
    .option("--json", "print one array of hosts");
  withExamples(scan, "scan 192.168.1.0/24", "scan --local --json");

  const exec = define(
    program,
    "exec <script...>",
    "run scripts without discovery",
    withSandbox(async () => (await import("../exec.ts")).exec),
  )
    .description("Runs just these scripts, until inputs are read and no event or schedule timer is left.")
    .option("--out <dir>", OUT, ".");
  withExamples(exec, "exec try.ts --out /tmp/try");

  const replay = define(
    program,
    "replay <capture...>",
    "run the site's policy on pcap or pcapng files",
    withSandbox(async () => (await import("../replay.ts")).replay),
  )
    .description("Runs the site's policy on captures, in capture time. They may be gzipped; - is stdin.")
    .option("--out <dir>", OUT, ".")
    .option("--load <script>", "load this script too; repeatable", collect);
  withExamples(replay, "replay office.pcap --out /tmp/office", "replay --bare --load try.ts office.pcapng.gz");
}
