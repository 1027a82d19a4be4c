// Walks the devices when something is due: rechecks them, calls them down, and refreshes what is known.
import type { Place } from "../protocol/sighting.ts";
import { expireAddresses } from "./addresses.ts";
import { ask, type Context, downAfter, isKnown } from "./context.ts";
import { type Device, endStay, placeOf, regularOf } from "./device.ts";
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

  /** Makes a device up, and tells whether that is a return to announce. */
  arrive(device: Device): boolean {
    const { journal, watch } = this.context;
    const returned = device.state === "down" || device.unseen === "import";
    // Its addresses answer one by one, and its time away must not put those yet to answer behind.
    const now = watch.now();
    for (const address of regularOf(device)) address.heard = Math.min(now, address.heard + now - device.heard);
    device.state = "up";
    device.unseen = undefined;
    journal.touch(device);
    this.expect(device);
    return returned;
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
      if (device.state === "unknown" && !canProbe) device.blind = now;
      const deadline = Math.max(device.heard, device.blind ?? -Infinity) + downAfter(context, device);
      if (device.state !== "down" && deadline <= now && !device.probing) {
        if (canProbe) silent.push(device);
        else this.#giveUp(device, this.trustSilence ? "down" : "unknown");
      }
      // Jitter keeps hosts that were found together from being asked together for ever.
      const period = this.#recheckPeriod(device) * (0.9 + (Number.parseInt(device.id.slice(0, 2), 16) || 0) / 1280);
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
    const { registry, watch } = this.context;
    if (watched !== this.lost.has(segment)) return;
    if (watched) this.lost.delete(segment);
    else this.lost.add(segment);
    for (const device of registry.byId.values()) {
      if (watched) {
        for (const address of device.addresses) if (address.segment === segment) address.heard = watch.now();
        if (device.segment === segment) device.blind = watch.now();
      } else if (device.segment === segment && device.state === "up") {
        this.#leave(device, "unknown");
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
      context.track(context.prober.checkServices(placeOf(device, main)).catch(() => {}));
    }
    return Number(needsName || needsCheck);
  }

  #recheck(candidates: [urgency: number, device: Device][], now: number): void {
    const { settings } = this.context;
    // Half of the rate is left to sweeps. The others come in a later round, more urgent by then.
    const room = Math.ceil(((settings.rate || 10_000) * this.#pause) / 2);
    const chosen = candidates
      .sort((a, b) => b[0] - a[0])
      .slice(0, room)
      .map(([, device]) => device);
    for (const device of chosen) device.checked = now;
    if (chosen.length > 0)
      void ask(
        this.context,
        chosen.flatMap((device) => this.#placesOf(device).slice(0, 1)),
        false,
      );
  }

  #confirmSilence(devices: Device[]): void {
    if (devices.length === 0) return;
    const { context } = this;
    const since = context.watch.now();
    for (const device of devices) device.probing = "state";
    const asking = ask(
      context,
      devices.flatMap((device) => this.#placesOf(device)),
      true,
    );
    context.track(
      asking.then((asked) => {
        for (const device of devices) {
          device.probing = undefined;
          const wasAsked = !this.lost.has(device.segment) && this.#placesOf(device).length > 0;
          if (device.heard >= since || !wasAsked || !isKnown(context, device)) continue;
          if (!asked) device.blind = context.watch.now();
          if (!asked || (device.blind ?? -Infinity) <= since) this.#giveUp(device, asked ? "down" : "unknown");
        }
        context.watch.wakeBy(context.watch.now() + this.#pause);
      }),
    );
  }

  #giveUp(device: Device, state: "down" | "unknown"): void {
    const { journal, clock } = this.context;
    if (device.state === state || journal.held.has(device)) return;
    this.#leave(device, state);
    if (state === "down" && !device.unseen) journal.raise("host_down", device, clock.now(), {});
  }

  #leave(device: Device, state: "down" | "unknown"): void {
    device.state = state;
    for (const address of device.addresses) endStay(device, address);
    this.context.journal.touch(device);
  }
}
