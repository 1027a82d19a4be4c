// The commands that change hosts.
import { perform } from "../control/perform.ts";
import type { SiteOptions } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import type { Host } from "../protocol/events.ts";
import { describeHost } from "../values/host-pattern.ts";
import { plural, printable } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { printLines } from "./output.ts";

type Undoable = SiteOptions & { undo?: boolean; all?: boolean };

function tell(verb: string, hosts: Host[]): void {
  const told = hosts.length > 20 || hosts.length === 0 ? [plural(hosts.length, "host")] : hosts.map(describeHost);
  printLines(told.map((what) => `${verb} ${printable(what)}`));
}

/** A mistyped MAC would otherwise look like a success. */
function tellEdited(verb: string, hosts: Host[]): void {
  tell(verb, hosts);
  const coming = hosts.filter(({ method, ips }) => method === "import" && ips.length === 0);
  if (coming.length <= 20)
    for (const { mac } of coming) plainConsole.say("info", `${mac} has not been seen yet; this applies when it joins`);
}

/** It fails for the hosts of which the same is still said elsewhere. */
function tellUndone(verb: string, hosts: Host[], stillHolds: (host: Host) => unknown, cause: string): void {
  const [still, undone] = [hosts.filter(stillHolds), hosts.filter((host) => !stillHolds(host))];
  if (undone.length > 0 || still.length === 0) tell(verb, undone);
  const which = still.length === 1 ? printable(describeHost(still[0] as Host)) : plural(still.length, "host");
  if (still.length > 0) throw new Failure(`${cause} ${which}`);
}

export async function label(host: string, text: string, options: SiteOptions): Promise<void> {
  tellEdited(
    text.trim() ? "labelled" : "unlabelled",
    await perform(options, "editHosts", { hosts: [host], label: text }),
  );
}

export async function approve(hosts: string[], { undo, all, ...options }: Undoable): Promise<void> {
  if (hosts.length === 0 && !all) throw new UsageError("name a host, or give --all");
  if (hosts.length > 0 && all) throw new UsageError("name hosts or give --all, not both");
  const edited = await perform(options, "editHosts", { hosts, all, approved: !undo });
  if (undo)
    tellUndone(
      "unapproved",
      edited,
      ({ approved }) => approved,
      "a list that the policy gives to Hosts.approveFrom, such as site/approved.csv, still approves",
    );
  else tellEdited("approved", edited);
}

export async function ignore(hosts: string[], { undo, ...options }: Undoable): Promise<void> {
  const edited = await perform(options, "editHosts", { hosts, ignored: !undo });
  if (undo)
    tellUndone("no longer ignoring", edited, ({ ignored }) => ignored, "the setting discovery.ignore still covers");
  else tellEdited("ignoring", edited);
}

export async function track(
  hosts: string[],
  options: SiteOptions & { priority?: string; downAfter?: string },
): Promise<void> {
  const { priority, downAfter: down_after } = options;
  if (priority === undefined && down_after === undefined) throw new UsageError("give --priority, --down-after or both");
  tell("changed", await perform(options, "editHosts", { hosts, priority, down_after }));
}

export async function merge(hosts: string[], options: SiteOptions): Promise<void> {
  const host = await perform(options, "mergeHosts", { hosts });
  printLines([
    `${printable(describeHost(host))} is one device with ${(host.macs ?? [host.mac ?? "no MAC"]).join(", ")}`,
  ]);
}

export async function forget(hosts: string[], options: SiteOptions & { since?: string }): Promise<void> {
  if (hosts.length === 0 && options.since === undefined) throw new UsageError("name a host, or give --since");
  tell("forgot", await perform(options, "forgetHosts", { hosts, since: options.since }));
}
