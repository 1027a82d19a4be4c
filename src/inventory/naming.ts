// Which of the names that a device goes by is its name.
import { type FoundName, NAME_SOURCES } from "../protocol/sighting.ts";
import { type Context, isKnown } from "./context.ts";
import { type Device, firstLabel, isTooOften, placeOf } from "./device.ts";

/** After this long unconfirmed, a name gives way to one from any source. */
const NAME_LIFETIME = 7 * 86400;
const CHANGES_AN_HOUR = 4;
/** How often names are asked for again; sooner at first, as DNS may lag behind DHCP. */
const REFRESH = { named: 6 * 3600, unnamed: 3600, newcomer: 60 };

export function noteName(context: Context, device: Device, found: FoundName, time: number): void {
  const old = device.learned;
  const worse = old ? NAME_SOURCES.indexOf(found.source) - NAME_SOURCES.indexOf(old.source) : -1;
  if (old && worse >= 0 && found.text === old.text) {
    old.time = time;
    return;
  }
  if (old && worse > 0 && time - old.time < NAME_LIFETIME) return;
  const same =
    old !== undefined &&
    firstLabel(old.text) === firstLabel(found.text) &&
    (worse !== 0 || old.text.toLowerCase() === found.text.toLowerCase());
  const quiet = same || device.label !== undefined || context.journal.held.has(device);
  if (old && worse >= 0 && isTooOften(device, "name", CHANGES_AN_HOUR, context.watch.now())) return;
  device.learned = { text: found.text, source: found.source, time };
  if (quiet) context.journal.touch(device);
  else context.journal.raise("name_changed", device, time, { previous: old?.text });
}

/** Asks the network for the name of a device's main address. */
export async function lookUpName(context: Context, device: Device): Promise<void> {
  const [main] = device.addresses;
  const isNewcomer = device.nameDue === undefined && context.journal.held.has(device) && !device.baseline;
  device.nameDue =
    context.watch.now() + (isNewcomer ? REFRESH.newcomer : device.learned ? REFRESH.named : REFRESH.unnamed);
  const found = main && (await context.prober.findName(placeOf(device, main)).catch(() => undefined));
  if (!found || !isKnown(context, device) || device.addresses[0] !== main) return;
  // DNS names the address, and often still has the name of the device that had it before. If that lasts, it is meant.
  const former = found.source === "dns" ? context.registry.formerName(device, main) : undefined;
  const isRecent = context.clock.now() - main.first_seen < NAME_LIFETIME;
  if (former !== undefined && isRecent && firstLabel(former) === firstLabel(found.text)) return;
  noteName(context, device, found, context.clock.now());
}
