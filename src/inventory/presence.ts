// Walks the devices when something is due: rechecks them, calls them down, and refreshes what is known.
import type { Place } from "../protocol/sighting.ts";
import { expireAddresses } from "./addresses.ts";
import { type Context, downAfter, isKnown } from "./context.ts";
import { type Device, placeOf } from "./device.ts";
import { lookUpName } from "./naming.ts";

/** How many of a device's addresses a direct probe tries. */
const MAX_PLACES = 4;
/** Name look-ups and port checks that one round may start. */
const ERRANDS_A_ROUND = 32;

export class Presence {
  /** Segments that cannot be watched now. */
  readonly lost = new Set<string>();

  constructor(
    private readonly context: Context,
    /** Silence alone makes a host down, as in a capture. Otherwise one that cannot be asked becomes unknown. */
    private readonly trustSilence: boolean,
  ) {}

  /** The least time between two rounds. */
  get #pause(): number {
    return Math.min(1, this.context.settings.down_after / 10);
  }

  /** Makes sure that a round comes in time for a device that is new, back or edited. */
  expect(device: Device): void {
    const { watch, settings } = this.context;
    const eager = !this.trustSilence && (settings.services.length > 0 || device.priority !== undefined);
    watch.wakeBy(watch.now() + Math.max(this.#pause, eager ? 0 : this.#recheckPeriod(device)));
  }

  round(): void {
    const { context } = this;
    const now = context.watch.now();
    const silent: Device[] = [];
    const rechecks: [urgency: number, device: Device][] = [];
    let errands = ERRANDS_A_ROUND;
    let next = Infinity;
    for (const device of context.registry.byId.values()) {
      if (this.lost.has(device.segment) || device.unseen === "import") continue;
      if (device.state === "down" && !device.priority) continue;
      if (device.addresses.length > 1) expireAddresses(context, device);
      const canProbe = this.#placesOf(device).length > 0;
      if (device.state === "unknown" && !canProbe && this.trustSilence) continue;
      const deadline = device.heard + downAfter(context, device);
      if (device.state !== "down" && deadline <= now && !device.probing) {
        if (canProbe) silent.push(device);
        else this.#giveUp(device, this.trustSilence ? "down" : "unknown");
      }
      // Jitter keeps hosts that were found together from being asked together for ever.
      const period = this.#recheckPeriod(device) * (0.9 + Number.parseInt(device.id.slice(0, 2), 16) / 1280);
      const waited = now - Math.max(device.heard, device.checked);
      if (canProbe && waited >= period && !device.probing)
        rechecks.push([waited / period + (device.priority ?? 0), device]);
      next = Math.min(
        next,
        deadline > now ? deadline : Infinity,
        now + (canProbe ? Math.max(0, period - waited) : period),
      );
      if (device.state !== "up" || this.trustSilence || context.journal.held.has(device)) continue;
      if (errands > 0) errands -= this.#runErrands(device, now, canProbe);
      next = Math.min(
        next,
        device.nameDue ?? now,
        canProbe && context.settings.services.length > 0 ? (device.servicesDue ?? now) : Infinity,
      );
    }
    this.#confirmSilence(silent);
    this.#recheck(rechecks, now);
    context.watch.wakeBy(Math.max(next, now + this.#pause));
  }

  /** Hosts on a lost segment are neither up nor down. When it is back, their silence starts anew. */
  setSegment(segment: string, watched: boolean): void {
    const { registry, journal, watch } = this.context;
    if (watched !== this.lost.has(segment)) return;
    if (watched) this.lost.delete(segment);
    else this.lost.add(segment);
    for (const device of registry.byId.values()) {
      if (device.segment !== segment) continue;
      if (watched) {
        for (const address of device.addresses) address.heard += watch.now() - device.heard;
        device.heard = watch.now();
      } else if (device.state === "up") {
        device.state = "unknown";
        journal.touch(device);
      }
    }
    watch.wakeBy(watch.now() + this.#pause);
  }

  /** A host that answers every sweep is never rechecked, unless it has a priority or a short `down_after`. */
  #recheckPeriod(device: Device): number {
    const { interval } = this.context.settings;
    const usual = Math.min(downAfter(this.context, device) / 4, this.trustSilence ? Infinity : interval * 2.5);
    return device.priority ? Math.min(usual, interval / (1 + device.priority)) : usual;
  }

  #placesOf(device: Device): Place[] {
    const places: Place[] = [];
    for (const address of device.addresses) {
      const place = placeOf(device, address);
      if (this.context.prober.canProbe(place) && places.push(place) === MAX_PLACES) break;
    }
    return places;
  }

  #runErrands(device: Device, now: number, canProbe: boolean): number {
    const { context } = this;
    const [main] = device.addresses;
    const needsName = (device.nameDue ?? now) <= now;
    const needsCheck = canProbe && context.settings.services.length > 0 && (device.servicesDue ?? now) <= now;
    if (needsName) void lookUpName(context, device);
    if (needsCheck && main) {
      device.servicesDue = now + context.settings.service_interval;
      context.track(context.prober.checkServices(placeOf(device, main)));
    }
    return Number(needsName || needsCheck);
  }

  #recheck(candidates: [urgency: number, device: Device][], now: number): void {
    const { prober, settings } = this.context;
    // Half of the rate is left to sweeps. The others come in a later round, more urgent by then.
    const room = Math.ceil(((settings.rate || 10_000) * this.#pause) / 2);
    const chosen = candidates
      .sort((a, b) => b[0] - a[0])
      .slice(0, room)
      .map(([, device]) => device);
    for (const device of chosen) device.checked = now;
    if (chosen.length > 0)
      void prober.probe(
        chosen.flatMap((device) => this.#placesOf(device).slice(0, 1)),
        false,
      );
  }

  #confirmSilence(devices: Device[]): void {
    if (devices.length === 0) return;
    const { context } = this;
    const since = context.watch.now();
    for (const device of devices) device.probing = "state";
    const asked = context.prober.probe(
      devices.flatMap((device) => this.#placesOf(device)),
      true,
    );
    context.track(
      asked.then(() => {
        for (const device of devices) {
          device.probing = undefined;
          const wasAsked = !this.lost.has(device.segment) && this.#placesOf(device).length > 0;
          if (device.heard < since && wasAsked && isKnown(context, device)) this.#giveUp(device, "down");
        }
        context.watch.wakeBy(context.watch.now() + this.#pause);
      }),
    );
  }

  #giveUp(device: Device, state: "down" | "unknown"): void {
    const { journal, clock } = this.context;
    if (device.state === state || journal.held.has(device)) return;
    device.state = state;
    if (state === "down" && !device.unseen) journal.raise("host_down", device, clock.now(), {});
    else journal.touch(device);
  }
}
