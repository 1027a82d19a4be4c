// Which addresses a device has, and when it has moved.
import type { Sighting } from "../protocol/sighting.ts";
import { takeOver } from "./claims.ts";
import { ask, type Context, downAfter, isKnown } from "./context.ts";
import {
  type Address,
  type Device,
  endStay,
  isRegular,
  isTooOften,
  LONGEST_GAP,
  NOWHERE,
  placeOf,
  regularOf,
} from "./device.ts";

const MAX_REGULAR = 256;
const MAX_OTHERS = 32;
/** How far an address that cannot be probed may fall behind its device before it is dropped. */
const UNPROBED_LIFETIME = 86400;
const MOVES_AN_HOUR = 6;

const rank = (ip: string): number => (isRegular(ip) ? 0 : /^(fe80:|169\.254\.)/.test(ip) ? 2 : 1);

/** Whether the main address has been used since the other appeared, so that the device has had both at once. */
const isAlongside = (main: Address, other: Address): boolean => main.last_seen > other.first_seen;

function promote(device: Device, address: Address): void {
  device.addresses = [address, ...device.addresses.filter((other) => other !== address)];
  device.segment = address.segment;
}

/** The main address is given up for the one heard last. */
function move(context: Context, device: Device, time: number): void {
  const [old, ...others] = regularOf(device);
  const next = others.reduce<Address | undefined>(
    (best, other) => (best && best.last_seen > other.last_seen ? best : other),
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
    ask(context, [placeOf(device, main)], true).then((asked) => {
      device.probing = undefined;
      const silent = asked && device.addresses[0] === main && main.heard < since;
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

/** A device has shown an address besides its main one. */
function weighMove(context: Context, device: Device, address: Address, sighting: Sighting, wasAway: boolean): void {
  const { prober } = context;
  const [main] = device.addresses as [Address];
  if (!isRegular(main.ip)) return;
  const canAsk = prober.canProbe(placeOf(device, main));
  const isRenamed = main.ip === address.ip && !canAsk && prober.canProbe(placeOf(device, address));
  const isLeased = sighting.lease === "granted" && main.segment === address.segment;
  const isStale = !main.stay && !prober.canProbe(placeOf(device, address));
  const isReplaced = regularOf(device).length === 2 && (isLeased || isStale || main.place.holder !== device);
  if (wasAway || main.segment === NOWHERE || isRenamed || (isReplaced && !canAsk)) move(context, device, sighting.time);
  else doubtMain(context, device);
}

function noteUse(context: Context, device: Device, address: Address, { time, method, mac }: Sighting): void {
  if (time - address.last_seen > LONGEST_GAP) endStay(device, address);
  if (time > address.last_seen) address.last_seen = time;
  if (address.stay || device.state !== "up") return;
  address.stay = { since: time, method, mac: mac ?? device.macs[0] };
  context.journal.touch(device);
}

/** Notes that a device has used an address. `wasAway` says that it was down or never seen before this sighting. */
export function noteAddress(context: Context, device: Device, sighting: Sighting, ip: string, wasAway: boolean): void {
  const { segment, time, lease, hearsay } = sighting;
  let address: Address | undefined;
  for (const each of device.addresses) if (each.ip === ip && each.segment === segment) address = each;
  if (lease === "requested" || (hearsay && !lease)) {
    // A wish or an old cache entry is better than no address, and no more than that.
    const isFree = !context.registry.holder({ segment, ip });
    if (!address && isFree && !device.addresses.some((other) => rank(other.ip) <= rank(ip)))
      address = addAddress(context, device, sighting, ip);
    if (!hearsay && address?.place.holder === device) noteUse(context, device, address, sighting);
    return;
  }
  const now = context.watch.now();
  const isNew = !address;
  const isOther = isNew && !device.addresses.some((other) => other.ip === ip);
  address ??= addAddress(context, device, sighting, ip);
  if (!address) return;
  const wasLive = address.stay !== undefined && now - address.heard < downAfter(context, device);
  address.heard = now;
  noteUse(context, device, address, sighting);

  if (isOther && !context.journal.held.has(device) && !isTooOften(device, "address", MAX_REGULAR, now))
    context.journal.raise("ip_added", device, time, { ip });
  const [main] = device.addresses as [Address];
  if (main !== address && (isNew || (lease && !isAlongside(main, address))) && isRegular(ip))
    weighMove(context, device, address, sighting, wasAway && isNew);
  if (address.place.holder !== device) takeOver(context, device, address, time, wasLive);
}

function expireMain(context: Context, device: Device, main: Address, probed: boolean): void {
  const limit = downAfter(context, device);
  const isSuccessor = (other: Address): boolean =>
    other.heard - main.heard > (probed || !isAlongside(main, other) ? limit : Math.max(limit, UNPROBED_LIFETIME));
  if (regularOf(device).some(isSuccessor)) {
    if (probed) doubtMain(context, device);
    else move(context, device, context.clock.now());
  } else if (main.stay && device.heard - main.heard > Math.max(limit, UNPROBED_LIFETIME)) {
    // It goes on with IPv6 alone. The address is still listed, so that its next one counts as a move.
    endStay(device, main);
    context.journal.touch(device);
  }
}

/** Drops the addresses that a device has stopped using while it went on with others. */
export function expireAddresses(context: Context, device: Device): void {
  const limit = downAfter(context, device);
  for (const address of device.addresses) {
    const behind = device.heard - address.heard;
    if (behind <= limit) continue;
    const probed = isRegular(address.ip) && context.prober.canProbe(placeOf(device, address));
    if (address === device.addresses[0] && isRegular(address.ip)) {
      expireMain(context, device, address, probed);
    } else if (behind > Math.max(limit, probed ? context.settings.interval * 3 : UNPROBED_LIFETIME)) {
      context.registry.unbind(device, address);
      device.addresses.sort((a, b) => rank(a.ip) - rank(b.ip));
      context.journal.touch(device);
    }
  }
}
