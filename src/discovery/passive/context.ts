import type { EngineEvent } from "../../protocol/events.ts";
import type { Sighting } from "../../protocol/sighting.ts";

/** What is known of the link that frames come from. */
export interface Wire {
  /** The segment of a frame with these VLAN tags, about this address. Nothing if such frames are to be skipped. */
  segmentOf(tags: readonly number[], ip: string | undefined): string | undefined;
  /** Whether the address lies in one of the link's subnets; nothing if those are not known. */
  isOnLink(ip: string): boolean | undefined;
  /** Whether it is the network or broadcast address of one of them. */
  isReserved(ip: string): boolean;
  /** The segment of a network behind a router, if it is named. */
  routedSegmentOf(ip: string): string | undefined;
}

/** One frame, as the readers of its protocols see it. */
export interface Frame {
  readonly wire: Wire;
  readonly tagged: boolean;
  readonly segment: string;
  /** The sender's MAC. */
  source(): string | undefined;
  /** An address or MAC that no device can have is left out of it. */
  sight(sighting: Omit<Sighting, "time" | "segment"> & { segment?: string }): void;
  /** The same event from one `sender` is raised once a minute at most. */
  raise(sender: string, event: EngineEvent): void;
}
