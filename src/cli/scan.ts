import type { NamedNetwork } from "../config/schema.ts";
import { estimateSweep, suggestNetworks } from "../discovery/overview.ts";
import { openSystem } from "../discovery/system.ts";
import { wallClock } from "../engine/clock.ts";
import { sayReport } from "../engine/outlet.ts";
import { Scan } from "../engine/scan.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import { ProgramError } from "../programs.ts";
import { formatInterval } from "../values/interval.ts";
import { covers, type Prefix, parsePrefix } from "../values/subnet.ts";
import { plural } from "../values/text.ts";
import { commandLine, plainConsole as console, onStopSignal } from "./console.ts";
import { introduce, parseReach } from "./networks.ts";
import { HOST_COLUMNS, printJson, printTable } from "./output.ts";
import { showProgress } from "./progress.ts";

interface ScanOptions extends SiteOptions {
  local?: boolean;
  json?: boolean;
}

/** An argument keeps the name and interface of the smallest networks in the settings that hold it. */
function asConfigured(cidr: string, networks: NamedNetwork[]): NamedNetwork[] {
  const prefixOf = (subnet: string): Prefix => parsePrefix(subnet) as Prefix;
  const holders = networks
    .map((network) => ({ network, prefix: prefixOf(network.cidr) }))
    .filter(({ prefix }) => prefix.bits <= prefixOf(cidr).bits && covers(prefix, cidr.replace(/\/.*/, "")));
  const bits = Math.max(...holders.map(({ prefix }) => prefix.bits));
  const smallest = holders.filter(({ prefix }) => prefix.bits === bits);
  return smallest.length === 0 ? [{ cidr }] : smallest.map(({ network }) => ({ ...network, cidr }));
}

export async function scan(given: string[], options: ScanOptions): Promise<void> {
  const named = parseReach(given, options.local);
  const { settings } = new Site(options);
  const networks =
    given.length === 0 && !named.local
      ? settings.networks
      : named.networks.flatMap(({ cidr }) => asConfigured(cidr, settings.networks));
  let failed = false;
  const sweep = new Scan(await openSystem(), { ...named, networks }, settings.discovery, wallClock, {
    report: (report) => sayReport(console, report),
    notice({ msg }) {
      failed = true;
      console.say("error", msg);
    },
  });
  const { discovery } = sweep;
  await discovery.refresh();
  if (!discovery.topology.isNamed) {
    throw new UsageError(
      ["name a network, or give --local", ...suggestNetworks(discovery, commandLine("scan"))].join("\n"),
    );
  }
  introduce(discovery, console);
  if (discovery.scopes().length === 0) throw new Failure("there is nothing to sweep");

  let stopped = false;
  onStopSignal(() => {
    stopped = true;
    discovery.stop();
  });
  const { packets } = estimateSweep(discovery);
  const percent = (): number => Math.min(99, Math.floor((100 * discovery.pacer.sent) / packets));
  const endProgress = showProgress(() => `${percent()}% swept, ${plural(sweep.found, "host")} so far`);
  const { hosts, addresses, duration } = await sweep
    .run()
    .finally(endProgress)
    .catch((error) => {
      throw error instanceof ProgramError ? new Failure(`cannot read the neighbour table: ${error.message}`) : error;
    });
  if (options.json) printJson(hosts);
  else printTable(hosts, { ...HOST_COLUMNS, "SEEN BY": ({ method }) => method });
  if (stopped) throw new Failure(`stopped after ${formatInterval(duration)}; the list is not complete`);
  // IPv6 prefixes are not walked, so they have no count.
  const among = addresses > 0 ? ` among ${plural(addresses, "address", "addresses")}` : "";
  console.say("info", `${plural(hosts.length, "host")}${among} in ${formatInterval(duration)}`);
  if (failed) process.exitCode = 1;
}
