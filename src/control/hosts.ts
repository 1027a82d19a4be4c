// Listing and editing hosts.
import * as z from "zod";
import { choice, interval, whole } from "../config/fields.ts";
import { Failure, UsageError } from "../errors.ts";
import { byAddress, type Device } from "../inventory/device.ts";
import { editDevice, forgetDevice, importHost, mergeDevices } from "../inventory/edits.ts";
import { findDevices, isPattern } from "../inventory/find.ts";
import type { ImportedHost } from "../protocol/device.ts";
import type { Host } from "../protocol/events.ts";
import { parseAddr } from "../values/addr.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { isDeviceMac, parseMac } from "../values/mac.ts";
import { printable, quote } from "../values/text.ts";
import { type Keeper, NotFound, operation } from "./operation.ts";
import { moment, yesNo } from "./parameters.ts";

export const hostName = z.string("an id, a MAC, an address or a name").min(1, "an id, a MAC, an address or a name");

/** The one device that is meant. With `many`, a subnet or a pattern with `*` may stand for several. */
export function resolveDevices({ inventory }: Keeper, query: string, many = false): Device[] {
  const found = findDevices(inventory, query);
  if (found.length === 0) throw new NotFound(`no host is known as ${quote(query)}`);
  if (found.length === 1 || (many && isPattern(query))) return found;
  const some = found.slice(0, 5).map(({ id, macs, segment }) => `${macs[0] ?? id} on ${printable(segment)}`);
  throw new Failure(`${quote(query)} stands for ${found.length} hosts (${some.join(", ")}); name one by its MAC or id`);
}

/**
 * The devices that the queries stand for. A MAC that is yet to join is entered, so that things can be said of it in
 * advance; but only once every query has proved good.
 */
function resolveOrEnter({ inventory }: Keeper, queries: string[], resolve: (query: string) => Device[]): Device[] {
  const { byId, byMac } = inventory.registry;
  const meant = queries.flatMap((query): (Device | string)[] => {
    const mac = byId.has(query) ? undefined : parseMac(query);
    // Twelve bare digits may be a name.
    const isName = mac !== undefined && !/[-:. ]/.test(query) && findDevices(inventory, query).length > 0;
    return mac && !isName && isDeviceMac(mac) ? [byMac.get(mac) ?? mac] : resolve(query);
  });
  const coming = new Set(meant.filter((each) => typeof each === "string"));
  if (coming.size > 0 && byId.size + coming.size > inventory.settings.max_hosts)
    throw new Failure("the inventory has reached discovery.max_hosts; forget some hosts first");
  for (const mac of coming) importHost(inventory, { macs: [mac], ips: [], edit: {} });
  return [...new Set(meant.map((each) => (typeof each === "string" ? (byMac.get(each) as Device) : each)))];
}

const byText = (a: string | undefined, b: string | undefined): number =>
  a && b ? a.localeCompare(b, "en", { numeric: true }) : Number(!a) - Number(!b);

const ORDERS: Record<string, (a: Host, b: Host) => number> = {
  ip: () => 0,
  mac: (a, b) => ((a.mac ?? "~") < (b.mac ?? "~") ? -1 : Number(a.mac !== b.mac)),
  name: (a, b) => byText(a.name, b.name),
  vendor: (a, b) => byText(a.vendor, b.vendor),
  segment: (a, b) => byText(a.segment, b.segment),
  state: (a, b) => byText(b.state, a.state),
  first_seen: (a, b) => a.first_seen - b.first_seen,
  last_seen: (a, b) => a.last_seen - b.last_seen,
};

const filters = z.strictObject({
  q: z.string("some text").optional().describe("An address, a subnet, a MAC, or part of a name or vendor."),
  state: choice("up", "down", "unknown").optional(),
  segment: z.string("some text").optional(),
  approved: yesNo.optional(),
  ignored: yesNo.default(false).describe("With true, ignored hosts are listed too."),
  since: moment(false).optional().describe("Only hosts first seen from then on."),
  sort: choice("ip", ...Object.keys(ORDERS).slice(1)).default("ip"),
  reverse: yesNo.default(false),
  offset: whole(0, 1e9).prefault(0),
  limit: whole(0, 1e9).optional().describe("By default all."),
});

function searchFor(query: string): (host: Host) => boolean {
  const matches = hostPattern(query);
  const text = query.toLowerCase();
  if (parseAddr(query)) return matches;
  // Part of a MAC may be spelt in any way too, but digits and dots alone are part of an address.
  const hex = /^[\da-f:.-]{6,}$/.test(text) && !/^[\d.]*\.[\d.]*$/.test(text) ? text.replace(/[:.-]/g, "") : "";
  const hasHex = (mac: string | undefined): boolean => hex.length >= 4 && !!mac?.replaceAll(":", "").includes(hex);
  return (host) => {
    const macs = host.macs ?? [host.mac];
    const texts = [host.name, host.vendor, ...macs, ...host.ips];
    return matches(host) || macs.some(hasHex) || texts.some((each) => each?.toLowerCase().includes(text));
  };
}

export const listHosts = operation(
  "read",
  filters,
  ({ inventory }, { q, state, segment, approved, ignored, since, ...page }) => {
    const matches = q ? searchFor(q) : () => true;
    const hosts = inventory
      .hosts()
      .filter((host) => (state ?? host.state) === host.state && (segment ?? host.segment) === host.segment)
      .filter((host) => (approved ?? host.approved) === host.approved && (ignored || !host.ignored))
      .filter((host) => host.first_seen >= (since ?? -Infinity) && matches(host))
      .sort(byAddress)
      .sort(ORDERS[page.sort]);
    if (page.reverse) hosts.reverse();
    return { total: hosts.length, hosts: hosts.slice(page.offset, page.offset + (page.limit ?? Infinity)) };
  },
);

export const getHost = operation("read", z.strictObject({ host: hostName }), (keeper, { host }) =>
  keeper.inventory.journal.host(resolveDevices(keeper, host)[0] as Device),
);

export const hostEdit = z.strictObject({
  label: z
    .string("some text")
    .trim()
    .max(255, "at most 255 characters")
    .optional()
    .describe("Its name, over any that is learned. Empty takes it back."),
  approved: yesNo.optional(),
  ignored: yesNo.optional().describe("An ignored host raises no events."),
  priority: whole(0, 9).optional().describe("How eagerly it is rechecked. 0 is as usual."),
  down_after: interval("0").optional().describe("In place of `discovery.down_after`. 0 takes it back."),
});

const several = z.array(hostName, "a list of hosts");

export const editHosts = operation(
  "write",
  hostEdit.extend({ hosts: several, all: yesNo.optional() }),
  (keeper, { hosts, all, ...edit }) => {
    const { inventory } = keeper;
    const resolve = (query: string): Device[] => resolveDevices(keeper, query, true);
    // One that is not announced yet is not among all: whoever asks cannot have known of it.
    // Nor is a list's approval made to outlast the list.
    const devices = all
      ? [...inventory.registry.byId.values()].filter(
          (device) => !inventory.journal.held.has(device) && !(edit.approved && device.approved_by_policy),
        )
      : edit.approved || edit.ignored || edit.label
        ? resolveOrEnter(keeper, hosts, resolve)
        : hosts.flatMap(resolve);
    for (const device of devices) editDevice(inventory, device, edit);
    return [...new Set(devices)].map((device) => inventory.journal.host(device));
  },
);

export const mergeHosts = operation("write", z.strictObject({ hosts: several }), (keeper, { hosts }) => {
  const { inventory } = keeper;
  // A name may stand for several, such as a phone's random MACs. A merge cannot be undone, so a pattern may not.
  const resolve = (query: string): Device[] => {
    const named = isPattern(query) || parseAddr(query) ? [] : findDevices(inventory, query);
    return named.length > 1 ? named : resolveDevices(keeper, query);
  };
  const isOne = new Set(hosts.map((query) => parseMac(query) ?? query)).size < 2;
  const [heir, ...others] = isOne ? new Set(hosts.flatMap(resolve)) : resolveOrEnter(keeper, hosts, resolve);
  if (!heir || others.length === 0) throw new UsageError("a merge takes at least two different hosts");
  mergeDevices(inventory, heir, others);
  return inventory.journal.host(heir);
});

export const forgetHosts = operation(
  "write",
  z.strictObject({ hosts: several, since: moment(false).optional() }),
  (keeper, { hosts, since }) => {
    const { inventory } = keeper;
    const named =
      hosts.length > 0 || since === undefined
        ? hosts.flatMap((query) => resolveDevices(keeper, query, true))
        : inventory.registry.byId.values();
    const devices = [...new Set(named)].filter(({ first_seen }) => first_seen >= (since ?? -Infinity));
    const forgotten = devices.map((device) => inventory.journal.host(device));
    for (const device of devices) forgetDevice(inventory, device);
    return forgotten;
  },
);

/** Only the `import` command calls it, with what the readers have checked. */
export const importHosts = operation(
  "write",
  z.object({ hosts: z.custom<ImportedHost[]>(Array.isArray) }),
  ({ inventory }, { hosts }) => {
    const counts = { added: 0, updated: 0, unchanged: 0, full: 0 };
    for (const host of hosts) counts[importHost(inventory, host)]++;
    return counts;
  },
);

/** Hosts with their labels apart from their learned names, so that an import can tell the two. */
export const exportHosts = operation("read", filters, async (keeper, input) => {
  const { hosts } = await listHosts.run(keeper as never, input);
  return hosts.map((host) => ({ ...host, label: keeper.inventory.registry.byId.get(host.id)?.label }));
});
