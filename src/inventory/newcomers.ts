// Holds a new device back for a moment, so that its one mail has its name and address.
import { NO_PROBES } from "../protocol/sighting.ts";
import type { Context } from "./context.ts";
import { type Device, isRegular } from "./device.ts";
import { lookUpName } from "./naming.ts";

const WAIT_FOR_NAME = 1;
/** A device that has said its name is in the middle of DHCP, which a server nearby ends quickly. */
const WAIT_FOR_ADDRESS = 0.15;

export class Newcomers {
  readonly #waits = new Map<Device, { until: number; cancel: () => void; asked?: string }>();
  #whenEmpty: (() => void)[] = [];

  constructor(private readonly context: Context) {}

  hold(device: Device): void {
    this.context.journal.held.set(device, []);
    this.#waits.set(device, { until: Infinity, cancel: () => {} });
  }

  /** To be called after each sighting of a held device. */
  review(device: Device): void {
    const wait = this.#waits.get(device);
    if (!wait) return;
    const ip = device.addresses[0]?.ip;
    const hasAddress = ip !== undefined && isRegular(ip);
    if (device.learned && hasAddress) return this.#release(device);
    if (ip !== wait.asked && (device.baseline || this.context.prober !== NO_PROBES)) {
      wait.asked = ip;
      // One that was there all along is not about to announce itself.
      void lookUpName(this.context, device).then(() =>
        device.baseline && hasAddress ? this.#release(device) : this.review(device),
      );
    }
    // Its first frame may be IPv6, and with a fixed IPv4 address it may never send another.
    if (!hasAddress && !device.baseline && !device.unseen) this.context.prober.search(device.segment);
    const { clock } = this.context;
    const seconds = device.learned ? WAIT_FOR_ADDRESS : WAIT_FOR_NAME;
    if (clock.elapsed() + seconds >= wait.until) return;
    wait.cancel();
    wait.until = clock.elapsed() + seconds;
    wait.cancel = clock.after(seconds, () => this.#release(device));
  }

  /** Calls `action` once the devices that are held now have been announced. */
  afterHeld(action: () => void): void {
    if (this.#waits.size === 0) return action();
    // Under a steady stream of newcomers the list never empties, but none waits longer than this.
    const cancel = this.context.clock.after(WAIT_FOR_NAME + 0.01, () => once());
    const once = (): void => {
      cancel();
      this.#whenEmpty = this.#whenEmpty.filter((other) => other !== once);
      action();
    };
    this.#whenEmpty.push(once);
  }

  releaseAll(): void {
    for (const device of this.#waits.keys()) this.#release(device);
  }

  #release(device: Device): void {
    const { journal } = this.context;
    const followers = journal.held.get(device);
    this.#waits.get(device)?.cancel();
    this.#waits.delete(device);
    journal.held.delete(device);
    if (followers) journal.raise("host_new", device, device.first_seen, {});
    for (const announce of followers ?? []) announce();
    if (this.#waits.size === 0) for (const action of this.#whenEmpty) action();
  }
}
