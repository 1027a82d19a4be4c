import type { Command } from "commander";
import { define, withExamples } from "./define.ts";

const code = () => import("../cluster.ts");

export function addClusterCommands(program: Command): void {
  const cluster = program.command("cluster").description("add sensors and loggers to this manager, and manage them");
  const invite = define(
    cluster,
    "invite <name>",
    "print the token with which a node joins",
    async () => (await code()).invite,
  )
    .option("--logger <address>", "make it a logger, which takes rows at this tcp:// address of its own")
    .option("--address <address>", "where the node reaches this manager; by default cluster.listen");
  withExamples(invite, "cluster invite branch > token", "run 192.168.1.0/24 --join token    (on that machine)");
  define(cluster, "revoke <name>", "shut a node out", async () => (await code()).revoke);
  const managing = [
    define(cluster, "nodes", "list the nodes and their state", async () => (await code()).nodes),
    define(
      cluster,
      "deploy [node...]",
      "check the site, then ship its scripts, tables and discovery settings",
      async () => (await code()).deploy,
    ).option("--force", "also where that configuration runs already"),
    define(
      cluster,
      "restart [node...]",
      "restart nodes, or wake them from standby",
      async () => (await code()).restart,
    ),
    define(
      cluster,
      "standby [node...]",
      "stop nodes until the next deploy or restart",
      async () => (await code()).standby,
    ),
    define(
      cluster,
      "print <name> [node...]",
      "show the live value of an option or a table on each node",
      async () => (await code()).print,
    ),
  ];
  for (const command of managing) command.option("--json", "print one array");
}
