// Which addresses a device has, when it has moved, and when two devices want the same one.
import type { Sighting } from "../protocol/sighting.ts";
import { type Context, downAfter, isKnown } from "./context.ts";
import { type Address, type Device, isRegular, isTooOften, placeOf } from "./device.ts";

const MAX_REGULAR = 256;
const MAX_OTHERS = 32;
/** A device with this many addresses answers for a range, and its claims say nothing about other devices. */
const RANGE_SIZE = 16;
/** How far an address that cannot be probed may fall behind its device before it is dropped. */
const UNPROBED_LIFETIME = 86400;
const MOVES_AN_HOUR = 6;

const regularOf = (device: Device): Address[] => device.addresses.filter(({ ip }) => isRegular(ip));
const rank = (ip: string): number => (isRegular(ip) ? 0 : /^(fe80:|169\.254\.)/.test(ip) ? 2 : 1);

function promote(device: Device, address: Address): void {
  device.addresses = [address, ...device.addresses.filter((other) => other !== address)];
  device.segment = address.segment;
}

/** The main address is given up for the one heard last. */
function move(context: Context, device: Device, time: number): void {
  const [old, ...others] = regularOf(device);
  const next = others.reduce<Address | undefined>(
    (best, other) => (best && best.heard >= other.heard ? best : other),
    undefined,
  );
  if (!old || !next) return;
  context.registry.unbind(device, old);
  promote(device, next);
  context.journal.touch(device);
  if (context.journal.held.has(device) || next.ip === old.ip) return;
  if (!isTooOften(device, "move", MOVES_AN_HOUR, context.watch.now()))
    context.journal.raise("ip_changed", device, time, { previous: old.ip });
}

/** A device with a second address has either moved or has two. Asking the first tells which. */
function doubtMain(context: Context, device: Device): void {
  const [main] = device.addresses;
  if (!main || device.probing || !context.prober.canProbe(placeOf(device, main))) return;
  const since = context.watch.now();
  device.probing = "address";
  context.track(
    context.prober.probe([placeOf(device, main)], true).then(() => {
      device.probing = undefined;
      const silent = device.addresses[0] === main && main.heard < since;
      if (silent && isKnown(context, device) && context.prober.canProbe(placeOf(device, main)))
        move(context, device, context.clock.now());
    }),
  );
}

function addAddress(context: Context, device: Device, sighting: Sighting, ip: string): Address | undefined {
  const { registry, journal } = context;
  const { segment, time } = sighting;
  const regular = isRegular(ip);
  const alike = device.addresses.filter((other) => isRegular(other.ip) === regular);
  if (regular && alike.length >= MAX_REGULAR) return undefined;
  if (!regular && alike.length >= MAX_OTHERS)
    registry.unbind(
      device,
      alike.reduce((a, b) => (a.heard <= b.heard ? a : b)),
    );
  const [main] = device.addresses;
  const address = registry.bind(device, { ip, segment, first_seen: time, last_seen: time }, context.watch.now());
  if (!main || rank(ip) < rank(main.ip)) promote(device, address);
  journal.touch(device);
  return address;
}

function takeOver(context: Context, device: Device, address: Address, time: number, wasLive: boolean): void {
  const { journal } = context;
  const { ip, place } = address;
  const other = place.holder;
  place.holder = device;
  place.formerName = other.learned?.text;
  const [previous] = other.macs;
  if (!previous || device.macs.length === 0 || !other.addresses.some((each) => each.place === place)) return;
  const announce = (): void => {
    const waiting = journal.held.get(device) ?? journal.held.get(other);
    if (waiting) {
      if (waiting.length < RANGE_SIZE) waiting.push(announce);
      return;
    }
    if (regularOf(device).length >= RANGE_SIZE || regularOf(other).length >= RANGE_SIZE || journal.host(other).ignored)
      return;
    const now = context.watch.now();
    if (wasLive) {
      // Both are counted, so that it is told once for the pair.
      const told = [isTooOften(device, `${ip} ${other.id}`, 1, now), isTooOften(other, `${ip} ${device.id}`, 1, now)];
      if (!told.includes(true)) journal.raise("ip_conflict", device, time, { ip, other: journal.host(other) });
    } else if (!isTooOften(device, "takeover", RANGE_SIZE, now)) {
      journal.raise("mac_changed", device, time, { ip, previous });
      // If the other device is still there, this makes it say so.
      const at = placeOf(other, address);
      if (other.state === "up" && context.prober.canProbe(at)) context.track(context.prober.probe([at], false));
    }
  };
  announce();
}

/** Notes that a device has used an address. It comes before the sighting's effect on the device's state. */
export function noteAddress(context: Context, device: Device, sighting: Sighting, ip: string): void {
  const { segment, time, lease } = sighting;
  const now = context.watch.now();
  let address: Address | undefined;
  for (const each of device.addresses) if (each.ip === ip && each.segment === segment) address = each;
  if (lease === "requested" || (sighting.hearsay && !lease)) {
    // A wish or an old cache entry is better than no address, and no more than that.
    const isFree = !context.registry.holder({ segment, ip });
    if (!address && isFree && !device.addresses.some((other) => rank(other.ip) <= rank(ip)))
      addAddress(context, device, sighting, ip);
    return;
  }
  const isNew = !address;
  const hadMain = isNew && device.addresses[0] !== undefined && isRegular(device.addresses[0].ip);
  address ??= addAddress(context, device, sighting, ip);
  if (!address) return;
  const wasLive = !isNew && device.state === "up" && now - address.heard < downAfter(context, device);
  address.heard = now;
  if (time > address.last_seen) address.last_seen = time;

  if (isNew && !context.journal.held.has(device) && !isTooOften(device, "address", MAX_REGULAR, now)) {
    context.journal.raise("ip_added", device, time, { ip });
  }
  const [main] = device.addresses as [Address];
  if (main !== address && (hadMain || lease) && isRegular(ip)) {
    const isGone = device.state === "down" || device.unseen !== undefined || main.place.holder !== device;
    if (isGone || (lease === "granted" && main.segment === segment && regularOf(device).length === 2))
      move(context, device, time);
    else if (isNew) doubtMain(context, device);
  }
  if (address.place.holder !== device) takeOver(context, device, address, time, wasLive);
}

/** Drops the addresses that a device has stopped using while it went on with others. */
export function expireAddresses(context: Context, device: Device): void {
  const limit = downAfter(context, device);
  for (const address of device.addresses) {
    const behind = device.heard - address.heard;
    if (behind <= limit) continue;
    const probed = isRegular(address.ip) && context.prober.canProbe(placeOf(device, address));
    if (address === device.addresses[0] && isRegular(address.ip)) {
      if (!regularOf(device).some((other) => other.heard - address.heard > limit)) continue;
      if (probed) doubtMain(context, device);
      else move(context, device, context.clock.now());
    } else if (
      behind > (probed ? Math.max(limit, context.settings.interval * 3) : Math.max(limit, UNPROBED_LIFETIME))
    ) {
      context.registry.unbind(device, address);
      device.addresses.sort((a, b) => rank(a.ip) - rank(b.ip));
      context.journal.touch(device);
    }
  }
}
