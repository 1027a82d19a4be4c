// Lets the inventory probe a sensor's segments as it does the manager's own.
import * as z from "zod";
import { Exclusions } from "../../discovery/exclusions.ts";
import { targetHas } from "../../discovery/topology.ts";
import type { Monitor } from "../../engine/monitor.ts";
import { sleep } from "../../protocol/clock.ts";
import type { FoundName, Place, Prober } from "../../protocol/sighting.ts";
import type { Cursors } from "../cursors.ts";
import { foundName } from "../wire/items.ts";
import type { Member, Members } from "./members.ts";

/** After a probe that came to nothing, silence there proves nothing for so many seconds. */
const DOUBT_SECONDS = 2;
const CATCH_UP_SECONDS = 10;
const NAMES = { gather: 0.01, most: 1000 };

const foundNames = z.array(foundName.nullable());

export class RemoteProber implements Prober {
  readonly #doubted = new Map<string, number>();
  readonly #exclusions = new WeakMap<string[], Exclusions>();
  readonly #wanted = new Map<Member, [Place, (name: FoundName | undefined) => void][]>();

  constructor(
    private readonly monitor: Monitor,
    private readonly members: Members,
    private readonly cursors: Cursors,
    private readonly ask: (node: string, op: string, args: unknown) => Promise<unknown>,
  ) {}

  canProbe(place: Place): boolean {
    const [member, at] = this.#locate(place);
    if (!member) return this.monitor.discovery.canProbe(place);
    const { report, state, name } = member;
    if (!report || state !== "up" || this.monitor.clock.elapsed() < (this.#doubted.get(name) ?? 0)) return false;
    if (report.exclude.length > 0 && !this.#exclusions.has(report.exclude))
      this.#exclusions.set(report.exclude, new Exclusions(report.exclude));
    return (
      !this.#exclusions.get(report.exclude)?.has(at) &&
      report.targets.some((target) => target.segment === at.segment && targetHas(target, at.ip))
    );
  }

  async probe(places: Place[], patiently: boolean): Promise<void> {
    const groups = new Map<Member | undefined, Place[]>();
    for (const [member, at] of places.map((place) => this.#locate(place))) {
      if (!groups.has(member)) groups.set(member, []);
      groups.get(member)?.push(at);
    }
    await Promise.all(
      [...groups].map(([member, own]) =>
        member ? this.#have(member, "probe", { places: own, patiently }) : this.monitor.discovery.probe(own, patiently),
      ),
    );
  }

  /** A sensor's answer would come after the newcomer's mail. */
  search(segment: string): void {
    this.monitor.discovery.search(segment);
  }

  findName(place: Place): Promise<FoundName | undefined> {
    const [member, at] = this.#locate(place);
    if (!member) return this.monitor.discovery.findName(place);
    if (!this.canProbe(place)) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const wanted = this.#wanted.get(member) ?? [];
      this.#wanted.set(member, wanted);
      if (wanted.push([at, resolve]) === 1) this.monitor.clock.after(NAMES.gather, () => this.#askNames(member));
      else if (wanted.length === NAMES.most) void this.#askNames(member);
    });
  }

  checkServices(place: Place): Promise<void> {
    const [member, at] = this.#locate(place);
    return member ? this.#have(member, "services", { place: at }) : this.monitor.discovery.checkServices(place);
  }

  /** The sensor, if any, and the place as that one knows it. */
  #locate(place: Place): [Member | undefined, Place] {
    const slash = place.segment.indexOf("/");
    const member = slash < 0 ? undefined : this.members.all.get(place.segment.slice(0, slash));
    return [member, member ? { ...place, segment: place.segment.slice(slash + 1) } : place];
  }

  /** The answers come as sightings, through the spool. The response says which batch has the last of them. */
  async #have({ name }: Member, op: string, args: object): Promise<void> {
    const { clock } = this.monitor;
    const last = Number(await this.ask(name, op, args).catch(() => Number.NaN));
    const hasArrived = (): boolean => (this.cursors.taken(name)?.seq ?? 0) >= last;
    for (const end = clock.elapsed() + CATCH_UP_SECONDS; last >= 0 && !hasArrived() && clock.elapsed() < end; )
      await sleep(clock, 0.05);
    if (!hasArrived()) this.#doubted.set(name, clock.elapsed() + DOUBT_SECONDS);
  }

  async #askNames(member: Member): Promise<void> {
    const wanted = this.#wanted.get(member);
    if (!this.#wanted.delete(member) || !wanted) return;
    const answer = await this.ask(member.name, "names", { places: wanted.map(([place]) => place) }).catch(() => []);
    const names = foundNames.safeParse(answer).data ?? [];
    for (const [i, [, resolve]] of wanted.entries()) resolve(names[i] ?? undefined);
  }
}
