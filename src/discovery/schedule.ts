// Runs discovery for good: one sweep after another, and a look at the interfaces between them.
import { causeOf } from "../errors.ts";
import { sleep } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Scope, SweepResult } from "../protocol/sighting.ts";
import type { Discovery } from "./discovery.ts";

/** Seconds between looks at the interfaces and the neighbour table. */
const POLL = 1;
/** Where that takes a program. */
const SLOW_POLL = 10;

export interface SweepListener {
  sweepStarted(scopes: Scope[]): void;
  sweepEnded(result: SweepResult): Promise<void>;
}

export class SweepSchedule {
  last: (SweepResult & { ended: number }) | undefined;
  #wake = new AbortController();
  #waiters: ((result: SweepResult) => void)[] = [];
  #failure: string | undefined;
  /** What there was to sweep at the last look. */
  #scopes = new Set<string>();

  constructor(
    private readonly discovery: Discovery,
    private readonly listener: SweepListener,
    private readonly diagnostics: Diagnostics,
  ) {
    discovery.signal.addEventListener("abort", () => this.#wake.abort());
  }

  /** Resolves when discovery is stopped or, with `once`, after one sweep. */
  async run(once: boolean): Promise<void> {
    const { discovery } = this;
    void this.#poll();
    while (!discovery.signal.aborted) {
      const waiters = this.#waiters.splice(0);
      this.#wake = new AbortController();
      this.#takeScopes();
      this.listener.sweepStarted(discovery.scopes());
      const result = await this.#guard(() => discovery.sweep());
      if (discovery.signal.aborted) return;
      if (result) {
        this.last = { ...result, ended: discovery.clock.now() };
        await this.listener.sweepEnded(result);
      }
      for (const resolve of waiters)
        resolve(result ?? { scopes: [], duration: 0, addresses: 0, answered: 0, packets: 0 });
      if (once) return;
      await sleep(discovery.clock, discovery.settings.interval, this.#wake.signal);
    }
  }

  /** Sweeps as soon as the sweep under way, if any, has ended. */
  sweepNow(): Promise<SweepResult> {
    this.#wake.abort();
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  async #poll(): Promise<void> {
    const { discovery } = this;
    for (;;) {
      await sleep(discovery.clock, discovery.system.tracksNeighbours ? POLL : SLOW_POLL, discovery.signal);
      if (discovery.signal.aborted) return;
      await this.#guard(async () => {
        await discovery.refresh();
        if (this.#takeScopes()) {
          this.listener.sweepStarted(discovery.scopes());
          this.#wake.abort();
        }
        await discovery.readNeighbours();
      });
    }
  }

  /** Tells whether there is something to sweep that there was not. */
  #takeScopes(): boolean {
    const before = this.#scopes;
    this.#scopes = new Set(this.discovery.scopes().map(({ segment, cidr }) => `${cidr} ${segment}`));
    return [...this.#scopes].some((scope) => !before.has(scope));
  }

  async #guard<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      const msg = `cannot read this machine's interfaces or neighbours: ${causeOf(error)}`;
      if (msg !== this.#failure) this.diagnostics.notice({ note: "Monitor::Sweep_Failed", msg, identifier: "system" });
      this.#failure = msg;
      return undefined;
    }
  }
}
