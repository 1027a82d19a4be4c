// What people can say of a device.
import type { HostEdit, ImportedHost } from "../protocol/device.ts";
import { type Address, type Device, idFor, isRegular, NOWHERE } from "./device.ts";
import type { Inventory } from "./inventory.ts";
import { isRandomMac } from "./vendors.ts";

const EDITABLE = ["label", "approved", "ignored", "priority", "down_after"] as const;
/** What a merged device takes from the others if it has none. Being ignored is not among it. */
const INHERITED = [
  "label",
  "approved",
  "priority",
  "down_after",
  "learned",
  "vendor_class",
  "product",
  "services",
] as const;

export function editDevice(inventory: Inventory, device: Device, edit: HostEdit): void {
  const changed = EDITABLE.filter((key) => edit[key] !== undefined && (edit[key] || undefined) !== device[key]);
  if (changed.length === 0) return;
  for (const key of changed) Object.assign(device, { [key]: edit[key] || undefined });
  inventory.journal.raise("host_edited", device, inventory.clock.now(), {});
  inventory.presence.expect(device);
}

/** Records what the scripts' lists say of a device. */
export function approveByPolicy({ registry, journal, clock }: Inventory, id: string, approved: boolean): void {
  const device = registry.byId.get(id);
  if (!device || approved === (device.approved_by_policy ?? false)) return;
  device.approved_by_policy = approved || undefined;
  if (device.approved) journal.touch(device);
  else journal.raise("host_edited", device, clock.now(), {});
}

function absorb({ registry, journal }: Inventory, heir: Device, other: Device): void {
  // What a file says of a device is never newer than a sighting.
  const isNewer = Boolean(other.unseen) === Boolean(heir.unseen) ? other.last_seen > heir.last_seen : !other.unseen;
  const addresses = other.addresses.map((address) => ({ ...address, wasHolder: address.place.holder === other }));
  registry.remove(other);
  journal.removed(other, heir);
  for (const { place: _, wasHolder, heard, ...record } of addresses) {
    const own = heir.addresses.find(({ ip, segment }) => ip === record.ip && segment === record.segment);
    const address = own ?? registry.bind(heir, record, heard);
    address.stay ??= record.stay;
    address.heard = Math.max(address.heard, heard);
    address.last_seen = Math.max(address.last_seen, record.last_seen);
    if (wasHolder) address.place.holder = heir;
  }
  for (const mac of other.macs) registry.byMac.set(mac, heir);
  heir.macs = isNewer ? [...other.macs, ...heir.macs] : [...heir.macs, ...other.macs];
  heir.first_seen = Math.min(heir.first_seen, other.first_seen);
  for (const key of INHERITED) Object.assign(heir, { [key]: heir[key] ?? other[key] });
  if (other.state === "up" || (isNewer && heir.state !== "up")) heir.state = other.state;
  if (!isNewer) return;
  const { heard, last_seen, segment, method, unseen } = other;
  Object.assign(heir, { heard, last_seen, segment, method, unseen });
  const [main] = addresses;
  const isMain = ({ ip, segment }: Address): number => Number(ip === main?.ip && segment === main.segment);
  heir.addresses.sort((a, b) => isMain(b) - isMain(a));
}

/** Declares the others to be the same device as the first, which gets their MACs, addresses and history. */
export function mergeDevices(inventory: Inventory, heir: Device, others: Device[]): void {
  for (const other of new Set(others)) if (other !== heir) absorb(inventory, heir, other);
  heir.addresses.sort((a, b) => Number(isRegular(b.ip)) - Number(isRegular(a.ip)));
  heir.segment = heir.addresses[0]?.segment ?? heir.segment;
  inventory.journal.raise("host_edited", heir, inventory.clock.now(), {});
  inventory.presence.expect(heir);
}

/** Removes a device with its history. If it is seen again, it is new. */
export function forgetDevice({ registry, journal }: Inventory, device: Device): void {
  registry.remove(device);
  journal.removed(device);
}

/** Forgets the randomised MACs last seen before a time, unless someone has edited them. Their history stays. */
export function forgetRandom(inventory: Inventory, before: number): void {
  for (const device of inventory.registry.byId.values()) {
    const [mac, second] = device.macs;
    if (device.last_seen >= before || device.state === "up" || !mac || second || !isRandomMac(mac)) continue;
    if (EDITABLE.some((key) => device[key] !== undefined)) continue;
    inventory.registry.remove(device);
    inventory.journal.removed(device, device);
  }
}

/** Brings in what a file says of a device. It makes nothing `up`, and takes back no label or approval. */
export function importHost(inventory: Inventory, host: ImportedHost): "added" | "updated" | "unchanged" | "full" {
  const { registry, journal, clock, watch, settings } = inventory;
  const { macs, ips, name, segment, edit } = host;
  const atAddress = ips.flatMap((ip) => registry.holdersOf(ip)).filter((each) => !segment || each.segment === segment);
  const byMac = macs.flatMap((mac) => registry.byMac.get(mac) ?? []);
  // A lease file has the MACs of hosts behind a router, which are known by their addresses alone.
  const byAddress = atAddress.filter((each) => macs.length === 0 || (each.macs.length === 0 && !host.id));
  const [known, ...others] = byMac.length > 0 ? byMac : byAddress.slice(0, 1);
  if (!known && registry.byId.size >= settings.max_hosts) return "full";
  const state = (device: Device): string =>
    JSON.stringify([device.macs, device.learned?.text, ...EDITABLE.map((key) => device[key])]);
  const before = known && state(known);
  const last_seen = host.last_seen ?? clock.now();
  const first_seen = host.first_seen ?? last_seen;
  const place = { segment: segment ?? NOWHERE, first_seen, last_seen };
  let id = host.id ?? idFor(macs[0], `${ips[0]} ${place.segment}`);
  while (!known && registry.byId.has(id)) id = idFor(undefined, id);
  const record = {
    ...place,
    id,
    macs,
    addresses: ips.map((ip) => ({ ...place, ip })),
    baseline: host.baseline ?? false,
  };
  const device =
    known ?? registry.add({ ...record, method: "import", state: "unknown", unseen: "import" }, watch.now());

  if (others.some((other) => other !== device)) mergeDevices(inventory, device, others);
  for (const mac of macs) registry.byMac.set(mac, device);
  device.macs = [...new Set([...device.macs, ...macs])];
  if (name && (!device.learned || device.learned.source === "import"))
    device.learned = { text: name, source: "import", time: last_seen };
  device.vendor_class ??= host.vendor_class;
  device.product ??= host.product;
  device.services ??= host.services;
  for (const key of EDITABLE) if (edit[key]) Object.assign(device, { [key]: edit[key] });
  if (before === state(device)) return "unchanged";
  if (known) journal.raise("host_edited", device, clock.now(), {});
  else journal.touch(device);
  return known ? "updated" : "added";
}
