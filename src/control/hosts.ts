// Listing and editing hosts.
import * as z from "zod";
import { choice, interval, whole } from "../config/fields.ts";
import { Failure } from "../errors.ts";
import { byAddress, type Device } from "../inventory/device.ts";
import { editDevice, forgetDevice, importHost, mergeDevices } from "../inventory/edits.ts";
import { findDevices } from "../inventory/find.ts";
import type { ImportedHost } from "../protocol/device.ts";
import type { Host } from "../protocol/events.ts";
import { hostPattern } from "../values/host-pattern.ts";
import { parseMac } from "../values/mac.ts";
import { printable, quote } from "../values/text.ts";
import { type Keeper, NotFound, operation } from "./operation.ts";
import { moment, yesNo } from "./parameters.ts";

export const hostName = z.string("an id, a MAC, an address or a name").min(1, "an id, a MAC, an address or a name");

/** The one device that is meant. With `many`, a subnet or a pattern with `*` may stand for several. */
export function resolveDevices({ inventory }: Keeper, query: string, many = false): Device[] {
  const found = findDevices(inventory, query);
  if (found.length === 0) throw new NotFound(`no host is known as ${quote(query)}`);
  if (found.length === 1 || (many && /[*/]/.test(query))) return found;
  const some = found.slice(0, 5).map(({ id, macs, segment }) => `${macs[0] ?? id} on ${printable(segment)}`);
  throw new Failure(`${quote(query)} stands for ${found.length} hosts (${some.join(", ")}); name one by its MAC or id`);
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
  const isWhole = /^[\d.]+$/.test(text) ? text.split(".").filter(Boolean).length === 4 : false;
  return (host) =>
    matches(host) ||
    (!isWhole && [host.name, host.vendor, host.mac, host.ip].some((each) => each?.toLowerCase().includes(text)));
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
    // A device can be named and approved before it first joins.
    for (const mac of hosts.flatMap((query) =>
      edit.approved || edit.ignored || edit.label ? (parseMac(query) ?? []) : [],
    )) {
      if (!inventory.registry.byId.has(mac.replaceAll(":", "")))
        importHost(inventory, { macs: [mac], ips: [], edit: {} });
    }
    const devices = all
      ? [...inventory.registry.byId.values()]
      : hosts.flatMap((query) => resolveDevices(keeper, query, true));
    for (const device of devices) editDevice(inventory, device, edit);
    return [...new Set(devices)].map((device) => inventory.journal.host(device));
  },
);

export const mergeHosts = operation(
  "write",
  z.strictObject({ hosts: several.min(2, "at least two hosts") }),
  (keeper, { hosts }) => {
    const [heir, ...others] = hosts.flatMap((query) => resolveDevices(keeper, query, true)) as [Device, ...Device[]];
    mergeDevices(keeper.inventory, heir, others);
    return keeper.inventory.journal.host(heir);
  },
);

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
