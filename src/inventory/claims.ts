// What it means when a device uses an address that another used last.
import { ask, type Context, isKnown } from "./context.ts";
import { type Address, type Device, isTooOften, placeOf, regularOf } from "./device.ts";

/** A device with this many addresses answers for a range, and its claims say nothing about other devices. */
const RANGE_SIZE = 16;
/** Seconds in which a device that has begun to answer for a range shows that. */
const RANGE_SHOWS = 1;
const CLAIMS_AN_HOUR = 16;

/** `wasLive` says that the device itself has used the address lately, so that the two are taking turns. */
export function takeOver(context: Context, device: Device, address: Address, time: number, wasLive: boolean): void {
  const { journal, registry, watch } = context;
  const { ip, place } = address;
  const other = place.holder;
  registry.handOver(address, device);
  const [previous] = other.macs;
  if (!previous || device.macs.length === 0 || !other.addresses.some((each) => each.place === place)) return;
  const mostAddresses = (): number => Math.max(regularOf(device).length, regularOf(other).length);
  if (mostAddresses() >= RANGE_SIZE) return;
  const now = watch.now();
  if (wasLive) {
    // Both are counted, so that it is told once for the pair.
    const told = [isTooOften(device, `${ip} ${other.id}`, 1, now), isTooOften(other, `${ip} ${device.id}`, 1, now)];
    if (told.includes(true)) return;
  }
  if (isTooOften(device, wasLive ? "conflict" : "takeover", CLAIMS_AN_HOUR, now)) return;

  const announce = (): void => {
    const followers = journal.held.get(device) ?? journal.held.get(other);
    if (followers) return void followers.push(announce);
    if (mostAddresses() >= RANGE_SIZE || !isKnown(context, device) || !isKnown(context, other)) return;
    if (journal.host(other).ignored) return;
    if (wasLive) return journal.raise("ip_conflict", device, time, { ip, other: journal.host(other) });
    journal.raise("mac_changed", device, time, { ip, previous });
    // If the other device is still there, this makes it say so.
    const at = placeOf(other, address);
    if (other.state === "up" && context.prober.canProbe(at)) context.track(ask(context, [at], false));
  };
  if (mostAddresses() > 1) context.defer(RANGE_SHOWS, announce);
  else announce();
}
