import type { Settings } from "../../config/schema.ts";
import type { Clock } from "../../protocol/clock.ts";
import type { FoundName, NameSource } from "../../protocol/sighting.ts";
import type { Exclusions } from "../exclusions.ts";
import { Limiter } from "../limiter.ts";
import type { Pacer } from "../pacer.ts";
import { DirectNames } from "./direct.ts";
import { ReverseDns } from "./dns.ts";

/** In a flood, hosts past this many go without a look-up until their next refresh. */
const MAX_WAITING = 4096;
/** How long a name in hand waits for DNS to give a better one. */
const DNS_PATIENCE = 0.8;

export class NameFinder {
  readonly #dns = new ReverseDns();
  readonly #direct: DirectNames;
  readonly #dnsLimit = new Limiter(128);
  /** Each host asked takes an entry in the kernel's neighbour table. */
  readonly #directLimit = new Limiter(128);

  constructor(
    private readonly pacer: Pacer,
    private readonly clock: Clock,
    private readonly signal: AbortSignal,
  ) {
    this.#direct = new DirectNames(clock);
  }

  /** `reachable` says whether the host itself may be asked. */
  async find(
    ip: string,
    reachable: boolean,
    settings: Settings["discovery"],
    exclusions: Exclusions,
  ): Promise<FoundName | undefined> {
    const paced = async <Result>(
      limit: Limiter,
      packets: number,
      ask: () => Promise<Result>,
    ): Promise<Result | undefined> => {
      if (limit.waiting >= MAX_WAITING) return undefined;
      await this.pacer.giveWay(this.signal);
      return limit.run(async () => {
        if (!this.signal.aborted) await this.pacer.take(packets, this.signal);
        return this.signal.aborted ? undefined : ask();
      });
    };
    const named = (source: NameSource, text: string | undefined): FoundName | undefined =>
      text ? { source, text } : undefined;
    const wait = Math.min(0.5, Math.max(0.1, settings.wait));
    const dns = settings.reverse_dns ? paced(this.#dnsLimit, 1, () => this.#dns.lookUp(ip, exclusions)) : undefined;
    const askHost = async (): Promise<FoundName | undefined> => {
      const [mdns, netbios] = [this.#direct.ask("mdns", ip, wait), this.#direct.ask("netbios", ip, wait)];
      return named("mdns", await mdns) ?? named("netbios", await netbios);
    };
    // The third packet is the kernel's own ARP request.
    const own =
      reachable && settings.ask_names && !ip.includes(":") ? await paced(this.#directLimit, 3, askHost) : undefined;
    if (own?.source === "mdns") return own;
    if (!own) return named("dns", await dns);
    return new Promise((resolve) => {
      const cancel = this.clock.after(DNS_PATIENCE - wait, () => resolve(own));
      void Promise.resolve(dns).then((text) => {
        cancel();
        resolve(named("dns", text) ?? own);
      });
    });
  }

  cancel(): void {
    this.#dns.cancel();
    this.#direct.cancel();
  }
}
