// One sweep, with no scripts, state or logs.
import type { Settings } from "../config/schema.ts";
import { Discovery } from "../discovery/discovery.ts";
import type { System } from "../discovery/system.ts";
import type { Reach } from "../discovery/topology.ts";
import { byAddress } from "../inventory/device.ts";
import { Inventory } from "../inventory/inventory.ts";
import { type Clock, sleep } from "../protocol/clock.ts";
import type { Host } from "../protocol/events.ts";
import type { Diagnostics } from "../protocol/report.ts";
import { type FoundName, NO_PROBES, type Place, type Sighting, type SweepResult } from "../protocol/sighting.ts";

/** The look-ups of a large network queue. They are waited for until none has ended for this many seconds. */
const NAME_PATIENCE = 1;

export class Scan {
  readonly discovery: Discovery;
  readonly #inventory: Inventory;
  readonly #lookUps = { open: 0, lastEnded: -Infinity };

  constructor(system: System, reach: Reach, settings: Settings["discovery"], clock: Clock, diagnostics: Diagnostics) {
    const inventory = new Inventory({ settings, clock, diagnostics });
    // Passers-by from other networks, and old entries of the neighbour table, are no answers.
    const sighting = (seen: Sighting): void => {
      const { ip, segment, hearsay } = seen;
      if (!hearsay && ip && this.discovery.topology.targetOf({ ip, segment })) inventory.observe(seen);
    };
    this.#inventory = inventory;
    this.discovery = new Discovery({ system, reach, settings, clock, diagnostics, findings: { sighting, event() {} } });
    inventory.prober = { ...NO_PROBES, findName: (place) => this.#findName(place) };
  }

  get found(): number {
    return this.#inventory.registry.byId.size;
  }

  /** `discovery.refresh` comes first. After `discovery.stop` it gives the hosts found so far. */
  async run(): Promise<SweepResult & { hosts: Host[] }> {
    const inventory = this.#inventory;
    inventory.sweepStarted(this.discovery.scopes());
    const result = await this.discovery.sweep();
    await inventory.sweepEnded(result);
    const [{ clock, signal }, lookUps] = [this.discovery, this.#lookUps];
    while (lookUps.open > 0 && clock.elapsed() - lookUps.lastEnded < NAME_PATIENCE && !signal.aborted)
      await sleep(clock, 0.01, signal);
    this.discovery.stop();
    inventory.stop();
    return {
      ...result,
      hosts: inventory
        .hosts()
        .filter(({ ignored }) => !ignored)
        .sort(byAddress),
    };
  }

  #findName(place: Place): Promise<FoundName | undefined> {
    this.#lookUps.open++;
    return this.discovery.findName(place).finally(() => {
      this.#lookUps.open--;
      this.#lookUps.lastEnded = this.discovery.clock.elapsed();
    });
  }
}
