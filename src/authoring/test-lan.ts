// The network of a policy test: what its steps do to the inventory, the clock and the inputs.
import { dirname, resolve } from "node:path";
import type { TestDevice } from "../../scripts/test/index.ts";
import type { VirtualClock } from "../engine/clock.ts";
import type { OfflineRun } from "../engine/offline.ts";
import { Playback } from "../engine/playback.ts";
import type { Site } from "../engine/site.ts";
import { Grants, realPath } from "../grants.ts";
import { editDevice } from "../inventory/edits.ts";
import { findDevices } from "../inventory/find.ts";
import { toSighting } from "../packages/sources.ts";
import { repeat } from "../protocol/clock.ts";
import type { Sighting } from "../protocol/sighting.ts";
import { parseAddr } from "../values/addr.ts";
import { type Interval, parseInterval } from "../values/interval.ts";
import { parseMac } from "../values/mac.ts";
import { quote } from "../values/text.ts";

/** Long enough for a newcomer's wait for its name. */
const JOINING_SECONDS = 2;
const TIMERS_IN_STEP = 100_000;

export class TestLan {
  /** Text that stands in for files. */
  readonly overrides = new Map<string, string>();
  readonly #present = new Map<string, Sighting>();
  readonly #playback: Playback;

  constructor(
    private readonly file: string,
    private readonly run: OfflineRun,
    private readonly clock: VirtualClock,
    private readonly site: Site,
  ) {
    const { settings } = site;
    this.#playback = new Playback(run, clock, settings.networks, TIMERS_IN_STEP);
    repeat(clock, Math.min(settings.discovery.interval, settings.discovery.down_after / 4), () => {
      for (const seen of this.#present.values()) run.inventory.observe({ ...seen, time: clock.now() });
    });
  }

  join(...devices: TestDevice[]): Promise<void> {
    for (const { services, segment = "lan", ...device } of devices) {
      const seen = toSighting({ ...device, segment }, device.mac ? "arp" : "icmp", this.clock.now());
      this.#present.set(seen.mac ?? seen.ip ?? "", seen);
      // A device that says its name with its first frame has it in host_new.
      const name = seen.name && { ...seen.name, source: "dhcp" as const };
      this.run.inventory.observe({ ...seen, name });
      const open = services ?? [];
      const closed =
        findDevices(this.run.inventory, seen.mac ?? seen.ip ?? "")[0]?.services?.filter(
          (port) => !open.includes(port),
        ) ?? [];
      if (services)
        this.clock.after(JOINING_SECONDS, () =>
          this.run.inventory.observe({ ...seen, time: this.clock.now(), services: { open, closed } }),
        );
    }
    return this.advance(JOINING_SECONDS);
  }

  async firstSweep(...devices: TestDevice[]): Promise<void> {
    const segments = new Set(["lan", ...devices.flatMap(({ segment }) => segment ?? [])]);
    const scopes = [...segments].map((segment) => ({ segment, cidr: "192.168.1.0/24" }));
    this.run.inventory.sweepStarted(scopes);
    await this.join(...devices);
    await this.run.inventory.sweepEnded({
      scopes,
      duration: JOINING_SECONDS,
      addresses: 254,
      answered: devices.length,
      packets: 254,
    });
  }

  leave(device: string): void {
    const [mac, ip] = [parseMac(device), parseAddr(device)];
    const found = [...this.#present].find(([, seen]) => (mac ? seen.mac === mac : ip && seen.ip === ip));
    if (!found) throw new Error(`no device ${quote(device)} has joined`);
    this.#present.delete(found[0]);
  }

  approve(query: string): void {
    const [device] = findDevices(this.run.inventory, query);
    if (!device) throw new Error(`no host is known as ${quote(query)}`);
    editDevice(this.run.inventory, device, { approved: true });
  }

  advance(interval: Interval): Promise<void> {
    const seconds = parseInterval(interval ?? "") ?? -1;
    if (seconds < 0 || seconds > 4e8)
      throw new Error(`cannot advance by ${quote(interval)}; expected an interval such as "5min"`);
    return this.#playback.advanceTo(this.clock.now() + seconds);
  }

  async replay(capture: string): Promise<void> {
    const path = resolve(dirname(this.file), capture);
    const refusal = new Grants(this.site.grants).refusal(path, this.file);
    if (refusal) throw new Error(`cannot replay ${quote(capture)}: ${refusal}`);
    await this.#playback.play(path, {
      onFirstFrame: async (time) => this.clock.now() - time,
    });
    await this.advance(JOINING_SECONDS);
  }

  write(file: string, text: string): void {
    const path = realPath(resolve(dirname(this.file), file));
    this.overrides.set(resolve(dirname(this.file), file), String(text));
    for (const input of this.run.policy.run.inputs.values()) {
      if (realPath(input.source.path) !== path) continue;
      this.overrides.set(input.source.path, String(text));
      if (input.request.mode === "stream")
        throw new Error(`${file} is read in mode "stream", which a test cannot write to`);
      if (input.request.mode === "reread") input.reload();
    }
  }
}
