import { hash } from "node:crypto";
import type { AddressRecord, DeviceRecord } from "../protocol/device.ts";
import type { Host } from "../protocol/events.ts";
import type { Place } from "../protocol/sighting.ts";
import { addrSortKey } from "../values/addr.ts";
import { isRandomMac, vendorOf } from "./vendors.ts";

// Times named `heard`, `checked`, `blind` or `due` are watch time (see watch.ts), and are not stored.

export interface Address extends AddressRecord {
  heard: number;
  /** Shared by all devices that have this address: which used it last, and how many they are. */
  place: { holder: Device; users: number };
}

export interface Device extends DeviceRecord {
  addresses: Address[];
  heard: number;
  checked: number;
  /** When it was last out of sight. Silence before that does not count. */
  blind?: number;
  /** A probe is under way that will settle its state or its main address. */
  probing?: "state" | "address";
  /** Recent events of the kinds that a device could raise without end, by kind. */
  recent?: Map<string, { since: number; count: number }>;
  nameDue?: number;
  servicesDue?: number;
}

/** Every field is spelt out, so that all devices have one shape: a spread makes each sighting several times as slow. */
export function newDevice(record: DeviceRecord, heard: number): Device {
  return {
    addresses: [],
    heard,
    checked: heard,
    id: record.id,
    macs: record.macs,
    segment: record.segment,
    method: record.method,
    state: record.state,
    first_seen: record.first_seen,
    last_seen: record.last_seen,
    baseline: record.baseline,
    unlisted: record.unlisted,
    unseen: record.unseen,
    learned: record.learned,
    vendor_class: record.vendor_class,
    product: record.product,
    services: record.services,
    approved_by_policy: record.approved_by_policy,
    label: record.label,
    approved: record.approved,
    ignored: record.ignored,
    priority: record.priority,
    down_after: record.down_after,
    ended: record.ended,
    blind: undefined,
    probing: undefined,
    recent: undefined,
    nameDue: undefined,
    servicesDue: undefined,
  } satisfies Record<keyof Device, unknown>;
}

/** The segment of a device that only a file has told of. */
export const NOWHERE = "imported";

/** A device that was not watched for this long is not taken to have stayed all the while. */
export const LONGEST_GAP = 86400;

/** The same device gets the same id in every run and replay. */
export function idFor(mac: string | undefined, place: string): string {
  return hash("sha256", mac ?? place).slice(0, 12);
}

/** IPv4 that is not self-assigned. Only these addresses move; the others come and go unremarked. */
export function isRegular(ip: string): boolean {
  return !ip.includes(":") && !ip.startsWith("169.254.");
}

export const regularOf = (device: Device): Address[] => device.addresses.filter(({ ip }) => isRegular(ip));

export function endStay(device: Device, address: Address): void {
  if (!address.stay) return;
  const { ip, segment, first_seen, last_seen, stay } = address;
  device.ended ??= [];
  device.ended.push({ ip, segment, first_seen, last_seen, stay });
  address.stay = undefined;
}

/** `LAPTOP`, `laptop.local` and `laptop.example.org` are one name. */
export const firstLabel = (name: string): string => (name.split(".", 1)[0] as string).toLowerCase();

export function nameOf(device: DeviceRecord): string | undefined {
  return device.label ?? device.learned?.text;
}

export function placeOf(device: Device, { segment, ip }: AddressRecord): Place {
  return { segment, ip, mac: device.macs[0] };
}

/** Counts one more of a kind, and tells whether the device has now had more than `most` within the hour. */
export function isTooOften(device: Device, kind: string, most: number, now: number): boolean {
  device.recent ??= new Map();
  let seen = device.recent.get(kind);
  if (!seen || now - seen.since > 3600) {
    if (device.recent.size > 64)
      device.recent.delete([...device.recent.keys()].find((key) => key.includes(" ")) as string);
    seen = { since: now, count: 0 };
    device.recent.set(kind, seen);
  }
  return ++seen.count > most;
}

export function toRecord(device: Device): DeviceRecord {
  const { heard, checked, blind, probing, recent, nameDue, servicesDue, addresses, ...record } = device;
  return { ...record, addresses: addresses.map(({ heard, place, ...address }) => address) };
}

export function toHost(device: DeviceRecord): Host {
  const { id, macs, addresses, segment, method, state, first_seen, last_seen, baseline } = device;
  const [mac] = macs;
  return {
    id,
    mac,
    ip: addresses[0]?.ip,
    ips: [...new Set(addresses.map(({ ip }) => ip))],
    name: nameOf(device),
    vendor: mac && vendorOf(mac),
    random_mac: mac !== undefined && isRandomMac(mac),
    segment,
    method,
    state,
    first_seen,
    last_seen,
    baseline,
    approved: device.approved === true || device.approved_by_policy === true,
    approved_by_policy: (device.approved_by_policy && !device.approved) || undefined,
    macs: macs.length > 1 ? [...macs] : undefined,
    vendor_class: device.vendor_class,
    product: device.product,
    services: device.services,
    priority: device.priority,
    down_after: device.down_after,
    ignored: device.ignored || undefined,
  };
}

const sortKeys = new WeakMap<Host, string>();

function sortKey(host: Host): string {
  const key = sortKeys.get(host) ?? addrSortKey(host.ip);
  sortKeys.set(host, key);
  return key;
}

export function byAddress(a: Host, b: Host): number {
  const [first, second] = [sortKey(a), sortKey(b)];
  return first < second ? -1 : first > second ? 1 : 0;
}
