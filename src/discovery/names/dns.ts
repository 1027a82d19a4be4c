import { Resolver } from "node:dns/promises";
import { parseAddr } from "../../values/addr.ts";
import type { Exclusions } from "../exclusions.ts";

/** A newcomer waits a second for its name; an answer that comes later still counts. */
const TIMEOUT_MS = 2000;
/** How long the system's list of servers is trusted. */
const RELOAD_MS = 60_000;

export class ReverseDns {
  #resolver: Resolver | undefined;
  #loaded = -Infinity;
  readonly #retired = new Set<Resolver>();

  async lookUp(ip: string, exclusions: Exclusions): Promise<string | undefined> {
    if (performance.now() - this.#loaded > RELOAD_MS) this.#load(exclusions);
    const names = await this.#resolver?.reverse(ip).catch(() => undefined);
    return names?.[0] || undefined;
  }

  /** Ends all look-ups. A later one reads the list of servers again. */
  cancel(): void {
    for (const resolver of this.#retired) resolver.cancel();
    this.#resolver?.cancel();
    this.#loaded = -Infinity;
  }

  #load(exclusions: Exclusions): void {
    this.#retired.clear();
    if (this.#resolver) this.#retired.add(this.#resolver);
    const resolver = new Resolver({ timeout: TIMEOUT_MS, tries: 1 });
    const all = resolver.getServers();
    const allowed = all.filter(
      (server) => !exclusions.has({ ip: parseAddr(server) ?? parseAddr(server.replace(/:\d+$/, "")) ?? server }),
    );
    if (allowed.length < all.length) resolver.setServers(allowed);
    this.#resolver = allowed.length > 0 ? resolver : undefined;
    this.#loaded = performance.now();
  }
}
