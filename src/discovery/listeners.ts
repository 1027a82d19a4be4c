// Keeps a socket open on each watched link, and says when a link or route is lost and back.
import { causeOf } from "../errors.ts";
import { LINK_TYPES } from "../packets/link.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { FrameReader } from "./passive/reader.ts";
import type { Target } from "./plan.ts";
import type { FrameSocket, System } from "./system.ts";
import type { Topology } from "./topology.ts";

/** A link is told of this often in an hour. After that it is flapping, and its notices suppress each other. */
const CHANGES_AN_HOUR = 6;

const subjectOf = ({ cidr, link }: Target): string => (link ? `${cidr} on ${link}` : cidr);

export class Listeners {
  /** Why something cannot be watched, by the link's name or, where the link is not at fault, the network's. */
  readonly troubles = new Map<string, string>();
  readonly #sockets = new Map<string, { index: number; socket: FrameSocket }>();
  #dropped = 0;
  #changes: { subject: string; time: number }[] = [];
  #lostSegments = new Set<string>();

  constructor(
    private readonly system: System,
    private readonly topology: Topology,
    private readonly reader: FrameReader,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
    private readonly onSegment: (segment: string, watched: boolean) => void,
  ) {}

  /** Frames that the kernel had no room for, since the start. */
  get dropped(): number {
    for (const { socket } of this.#sockets.values()) this.#dropped += socket.takeDropped();
    return this.#dropped;
  }

  socketOf(link: string): FrameSocket | undefined {
    return this.#sockets.get(link)?.socket;
  }

  troubleOf(target: Target): string | undefined {
    return this.troubles.get(target.link ?? "") ?? this.troubles.get(subjectOf(target));
  }

  /** Follows the topology. */
  update(): void {
    const { topology } = this;
    for (const [name, { index, socket }] of this.#sockets) {
      // A name that returns with a new index is a new interface.
      if (topology.watched.includes(name) && !topology.linkTrouble(name) && topology.links.get(name)?.index === index)
        continue;
      this.#dropped += socket.takeDropped();
      socket.close();
      this.#sockets.delete(name);
    }
    const subjects = new Map(topology.watched.map((link) => [link, topology.linkTrouble(link) ?? this.#open(link)]));
    for (const target of topology.targets)
      if (!subjects.get(target.link ?? "")) subjects.set(subjectOf(target), topology.targetTrouble(target));
    for (const subject of this.troubles.keys()) if (!subjects.has(subject)) this.troubles.delete(subject);
    for (const [subject, trouble] of subjects) this.#note(subject, trouble);

    const segments = [
      ...topology.targets.map((target) => ({ segment: target.segment, trouble: this.troubleOf(target) })),
      ...topology.listenedOnly.map((link) => ({ segment: link, trouble: this.troubles.get(link) })),
    ];
    const alive = new Set(segments.flatMap(({ segment, trouble }) => (trouble ? [] : segment)));
    const lost = new Set(segments.map(({ segment }) => segment).filter((segment) => !alive.has(segment)));
    for (const segment of this.#lostSegments) if (!lost.has(segment)) this.onSegment(segment, true);
    for (const segment of lost) if (!this.#lostSegments.has(segment)) this.onSegment(segment, false);
    this.#lostSegments = lost;
  }

  close(): void {
    for (const { socket } of this.#sockets.values()) socket.close();
    this.#sockets.clear();
  }

  #open(name: string): string | undefined {
    const link = this.topology.links.get(name);
    if (!link || !this.system.openFrames || this.#sockets.has(name)) return undefined;
    try {
      const socket = this.system.openFrames(link, (bytes, outerTag) =>
        this.reader.read(this.topology.wireOf(name), LINK_TYPES.ethernet, bytes, this.clock.now(), outerTag),
      );
      this.#sockets.set(name, { index: link.index, socket });
      return undefined;
    } catch (error) {
      return `its socket cannot be opened: ${causeOf(error)}`;
    }
  }

  #note(subject: string, trouble: string | undefined): void {
    const wasLost = this.troubles.has(subject);
    if (trouble) this.troubles.set(subject, trouble);
    else this.troubles.delete(subject);
    if (wasLost === (trouble !== undefined)) return;
    const what = subject.includes("/") ? `the network ${subject}` : `the interface ${subject}`;
    const sub = "Its hosts are unknown, not down, until it is back.";
    const notice = trouble
      ? { note: "Monitor::Network_Lost" as const, msg: `cannot watch ${what}: ${trouble}`, sub }
      : { note: "Monitor::Network_Back" as const, msg: `watching ${what} again` };
    const now = this.clock.elapsed();
    this.#changes = [
      ...this.#changes.filter((change) => now - change.time < 3600).slice(-1000),
      { subject, time: now },
    ];
    const flapping = this.#changes.filter((change) => change.subject === subject).length > CHANGES_AN_HOUR;
    this.diagnostics.notice({ ...notice, identifier: flapping ? subject : undefined });
  }
}
