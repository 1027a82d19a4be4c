// What people can say of a device.
import type { HostEdit, ImportedHost } from "../protocol/device.ts";
import { type Device, idFor, NOWHERE } from "./device.ts";
import type { Inventory } from "./inventory.ts";
import { isRandomMac } from "./vendors.ts";

const EDITABLE = ["label", "approved", "ignored", "priority", "down_after"] as const;

export function editDevice(inventory: Inventory, device: Device, edit: HostEdit): void {
  const changed = EDITABLE.filter((key) => edit[key] !== undefined && (edit[key] || undefined) !== device[key]);
  if (changed.length === 0) return;
  for (const key of changed) Object.assign(device, { [key]: edit[key] || undefined });
  inventory.journal.raise("host_edited", device, inventory.clock.now(), {});
  inventory.presence.expect(device);
}

/** Declares the others to be the same device as the first, which gets their MACs, addresses and history. */
export function mergeDevices(inventory: Inventory, heir: Device, others: Device[]): void {
  const { registry, journal } = inventory;
  for (const other of new Set(others)) {
    if (other === heir) continue;
    const { addresses, macs } = other;
    const isNewer = other.last_seen > heir.last_seen;
    registry.remove(other);
    journal.removed(other, heir);
    for (const { place: _, heard, ...address } of addresses) {
      const isKnown = heir.addresses.some(({ ip, segment }) => ip === address.ip && segment === address.segment);
      if (!isKnown) registry.bind(heir, address, heard);
    }
    for (const mac of macs) registry.byMac.set(mac, heir);
    heir.macs = isNewer ? [...macs, ...heir.macs] : [...heir.macs, ...macs];
    heir.first_seen = Math.min(heir.first_seen, other.first_seen);
    heir.heard = Math.max(heir.heard, other.heard);
    heir.learned ??= other.learned;
    for (const key of EDITABLE) if (key !== "ignored") Object.assign(heir, { [key]: heir[key] ?? other[key] });
    if (other.state === "up") heir.state = "up";
    if (!isNewer) continue;
    const isMain = ({ ip }: { ip: string }): number => Number(ip === addresses[0]?.ip);
    heir.addresses.sort((a, b) => isMain(b) - isMain(a));
    Object.assign(heir, {
      last_seen: other.last_seen,
      segment: other.segment,
      method: other.method,
      unseen: other.unseen,
    });
  }
  journal.raise("host_edited", heir, inventory.clock.now(), {});
}

/** Removes a device with its history. If it is seen again, it is new. */
export function forgetDevice({ registry, journal }: Inventory, device: Device): void {
  registry.remove(device);
  journal.removed(device);
}

/** Forgets the randomised MACs last seen before a time, unless someone has edited them. */
export function forgetRandom(inventory: Inventory, before: number): void {
  for (const device of inventory.registry.byId.values()) {
    const [mac, second] = device.macs;
    if (device.last_seen >= before || device.state === "up" || !mac || second || !isRandomMac(mac)) continue;
    if (EDITABLE.every((key) => device[key] === undefined)) forgetDevice(inventory, device);
  }
}

/** Brings in what a file says of a device. It makes nothing `up`, and takes back no label or approval. */
export function importHost(inventory: Inventory, host: ImportedHost): "added" | "updated" | "unchanged" | "full" {
  const { registry, journal, clock, watch, settings } = inventory;
  const { macs, ips, name, segment, edit } = host;
  const atAddress = ips.flatMap((ip) => registry.holdersOf(ip)).filter((each) => !segment || each.segment === segment);
  const [known, ...others] =
    macs.length > 0 ? macs.flatMap((mac) => registry.byMac.get(mac) ?? []) : atAddress.slice(0, 1);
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
