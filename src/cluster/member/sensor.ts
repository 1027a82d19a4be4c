// A sensor's duty: it discovers, spools what it finds, and probes when the manager asks.
import { Discovery } from "../../discovery/discovery.ts";
import { SweepSchedule } from "../../discovery/schedule.ts";
import type { System } from "../../discovery/system.ts";
import type { Reach } from "../../discovery/topology.ts";
import type { Site } from "../../engine/site.ts";
import { startSources } from "../../packages/sources.ts";
import { type Clock, waitAtMost } from "../../protocol/clock.ts";
import type { Diagnostics } from "../../protocol/report.ts";
import type { FoundName, Place, Scope, Sighting } from "../../protocol/sighting.ts";
import type { Spool } from "../spool.ts";
import type { NodeReport } from "../wire/frames.ts";

/** The same sighting again within this time is not sent. */
const REPEAT_SECONDS = 1;
/** The manager holds a newcomer for a second. */
const NAME_SECONDS = 0.8;

export class Sensor {
  readonly discovery: Discovery;
  /** What the sweep under way covers. */
  scopes: Scope[] = [];
  readonly #lost = new Set<string>();
  readonly #recent = new Set<string>();
  #recentSince = 0;

  constructor(
    private readonly site: Site,
    reach: Reach,
    system: System,
    private readonly spool: Spool,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
  ) {
    this.discovery = new Discovery({
      system,
      reach: site.reach(reach),
      settings: site.settings.discovery,
      clock,
      diagnostics,
      findings: {
        sighting: (sighting) => this.#tell(sighting),
        event: (event, time) => spool.add({ is: "event", time, ...event }),
      },
      onSegment: (segment, watched) => void (watched ? this.#lost.delete(segment) : this.#lost.add(segment)),
    });
  }

  /** What the manager may ask. Each answer of a probe is the number of the batch with its last sighting. */
  readonly handlers = {
    probe: ({ places, patiently }: { places: Place[]; patiently: boolean }) =>
      this.#probing(places, () => this.discovery.probe(places, patiently)),
    services: ({ place }: { place: Place }) => this.#probing([place], () => this.discovery.checkServices(place)),
    names: async ({ places }: { places: Place[] }) => {
      const names: (FoundName | undefined)[] = [];
      await waitAtMost(
        this.clock,
        NAME_SECONDS,
        Promise.all(places.map(async (place, i) => (names[i] = await this.discovery.findName(place)))),
      );
      return [...names];
    },
  };

  async start(): Promise<void> {
    const { discovery, spool, diagnostics } = this;
    await discovery.refresh();
    startSources(this.site.extensions.sources, discovery, diagnostics);
    const sweepStarted = (scopes: Scope[]): void => {
      this.scopes = scopes;
      spool.add({ is: "sweeping", scopes });
    };
    void new SweepSchedule(
      discovery,
      { sweepStarted, sweepEnded: async (result) => spool.add({ is: "swept", result }) },
      diagnostics,
    ).run(false);
  }

  report(): Pick<NodeReport, "targets" | "exclude" | "lost"> {
    const { topology, listeners, system, settings } = this.discovery;
    const usable = topology.targets.filter((target) => !listeners.troubleOf(target));
    const targets = usable.map(({ cidr, segment, ranges, ipv6 }) => ({
      cidr,
      segment,
      ranges,
      ipv6: system.openFrames && ipv6,
    }));
    return { targets, exclude: settings.exclude, lost: [...this.#lost] };
  }

  #tell(sighting: Sighting): void {
    const { mac, ip, segment, method, hearsay, lease, name, services } = sighting;
    const key = `${mac} ${ip} ${segment} ${method} ${hearsay} ${lease} ${name?.text}`;
    if (this.clock.elapsed() - this.#recentSince > REPEAT_SECONDS) {
      this.#recent.clear();
      this.#recentSince = this.clock.elapsed();
    }
    if (this.#recent.has(key) && !services) return;
    this.#recent.add(key);
    this.spool.add({ is: "sighting", sighting });
    // See Prober.search: only this end can do it in time.
    if (method === "ndp" && !ip) this.discovery.search(segment);
  }

  async #probing(places: Place[], probe: () => Promise<void>): Promise<number> {
    this.#recent.clear();
    await probe();
    if (!places.some((place) => this.discovery.canProbe(place))) throw new Error("none of them can be probed");
    this.spool.flush();
    return this.spool.last;
  }
}
