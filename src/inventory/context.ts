import type { Settings } from "../config/schema.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Place, Prober } from "../protocol/sighting.ts";
import type { Device } from "./device.ts";
import type { Journal } from "./journal.ts";
import type { Registry } from "./registry.ts";
import type { Watch } from "./watch.ts";

/** What the parts of the inventory share. */
export interface Context {
  readonly registry: Registry;
  readonly journal: Journal;
  readonly clock: Clock;
  readonly watch: Watch;
  prober: Prober;
  settings: Settings["discovery"];
  /** Runs work that takes a while, so that `settled` can wait for it. */
  track(work: Promise<unknown>): void;
  /** Calls `action` after that many seconds, or at the stop if that comes first. */
  defer(seconds: number, action: () => void): void;
}

export function downAfter(context: Context, device: Device): number {
  return device.down_after ?? context.settings.down_after;
}

/** False if the probe failed, which discovery reports itself. Silence then means nothing. */
export function ask(context: Context, places: Place[], patiently: boolean): Promise<boolean> {
  return context.prober.probe(places, patiently).then(
    () => true,
    () => false,
  );
}

/** Whether the device is still in the inventory, after a wait. */
export function isKnown(context: Context, device: Device): boolean {
  return context.registry.byId.get(device.id) === device;
}
