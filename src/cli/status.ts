import type { AgentStatus } from "../cluster/member/agent.ts";
import { perform } from "../control/perform.ts";
import type { Status } from "../control/status.ts";
import type { SiteOptions } from "../engine/site.ts";
import { formatInterval } from "../values/interval.ts";
import { formatSize } from "../values/size.ts";
import { plural, printable } from "../values/text.ts";
import { printJson, printLines, printTable, timeCell } from "./output.ts";

function describe({
  networks,
  hosts,
  last_sweep: sweep,
  packets,
  outbox,
  scripts,
  disk,
  ...status
}: Status): [string, string][] {
  const errors = scripts.reduce((sum, script) => sum + script.errors, 0);
  const rows: [string, string | undefined][] = [
    [
      "Monitor",
      `${status.healthy ? "healthy" : "UNHEALTHY"}; up ${formatInterval(status.uptime)}, pid ${status.pid}, version ${status.version}`,
    ],
    ...status.problems.map((problem): [string, string] => ["Problem", problem]),
    ...networks.map(({ cidr, interface: link, methods }): [string, string] => [
      "Network",
      `${cidr} ${link ? `on ${link}` : "routed"}, by ${methods.join(", ")}`,
    ]),
    [
      "Network",
      networks.length > 0 ? undefined : `none is named; listening on ${status.listening.join(", ") || "no interface"}`,
    ],
    ...status.advice.map((advice): [string, string] => ["Missing", advice]),
    ...(status.nodes ?? [])
      .slice(1)
      .map(({ name, role, state }): [string, string] => ["Node", `${name} (${role}) is ${state}`]),
    ["Hosts", `${hosts.up} up, ${hosts.down} down, ${hosts.unknown} unknown`],
    [
      "Last sweep",
      sweep
        ? `${timeCell(sweep.ended)}: ${sweep.answered} of ${sweep.addresses} answered in ${formatInterval(sweep.duration)}`
        : "none has ended yet",
    ],
    [
      "Packets",
      `${packets.seen} seen, ${packets.malformed} malformed, ${packets.dropped} dropped, ${packets.sent} sent`,
    ],
    ["Outbox", `${plural(outbox.queued, "message")} queued, ${plural(outbox.waiting, "notice")} waiting for a digest`],
    [
      "Scripts",
      `${scripts.length} loaded, ${scripts.filter(({ off }) => off).length} switched off, ${plural(errors, "error")}`,
    ],
    ["Memory", formatSize(status.memory)],
    ["Disk", `${formatSize(disk.free)} free of ${formatSize(disk.size)}`],
  ];
  return rows.filter((row): row is [string, string] => row[1] !== undefined);
}

export async function status(options: SiteOptions & { json?: boolean; scripts?: boolean }): Promise<void> {
  const result = (await perform(options, "status")) as Status | AgentStatus;
  if (!result.healthy) process.exitCode = 1;
  if (options.json) return printJson(result);
  if ("node" in result) {
    const { role, node, manager, standby, problems } = result;
    return printLines([
      `The ${role} ${node} of ${manager} is ${problems.length > 0 ? "UNHEALTHY" : standby ? "on standby" : "healthy"}`,
      ...problems.map((problem) => printable(problem)),
    ]);
  }
  if (!options.scripts)
    return printLines(describe(result).map(([label, text]) => `${`${label}:`.padEnd(12)}${printable(text)}`));
  printTable(result.scripts, {
    CALLS: ({ calls }) => String(calls),
    TIME: ({ milliseconds }) => `${milliseconds} ms`,
    ERRORS: ({ errors }) => String(errors),
    STATE: ({ off }) => (off ? "off" : "on"),
    SCRIPT: ({ file }) => file,
  });
}
