import type { EngineEvent } from "./events.ts";

/** Where a name came from, the most trusted first. */
export const NAME_SOURCES = ["dhcp", "mdns", "dns", "netbios", "import"] as const;
export type NameSource = (typeof NAME_SOURCES)[number];

export interface FoundName {
  text: string;
  source: NameSource;
}

/** One piece of evidence that a device exists. It has a MAC, an address or both. */
export interface Sighting {
  time: number;
  segment: string;
  method: string;
  mac?: string;
  ip?: string;
  /** It comes from a cache or a third party, so it shows that the device exists and not that it is there now. */
  hearsay?: boolean;
  /** DHCP's word on `ip`: a server has granted it, or the device has merely asked for it. */
  lease?: "granted" | "requested";
  name?: FoundName;
  vendor_class?: string;
  product?: string;
  /** Ports such as `22/tcp` that one check found open, and those that refused. */
  services?: { open: string[]; closed: string[] };
}

/** An address on a segment: the same address on two segments is two places. */
export interface Place {
  segment: string;
  ip: string;
  /** The device that is meant, where it is known. */
  mac?: string;
}

/** One network as it lies on one segment. Each has its own first sweep. */
export interface Scope {
  segment: string;
  /** Absent where lanwarden only listens. */
  cidr?: string;
}

/** What discovery knows at the end of a sweep. */
export interface SweepResult {
  /** The scopes that were swept from start to end without a failure. */
  scopes: Scope[];
  duration: number;
  addresses: number;
  answered: number;
  packets: number;
  /** The sensor that swept, on its manager. */
  node?: string;
}

/** What the inventory may ask of discovery. */
export interface Prober {
  /** Whether this place is in a named network that can be reached now, and is not excluded. */
  canProbe(place: Place): boolean;
  /** Asks these places, once or patiently. Their answers arrive as sightings before it resolves. */
  probe(places: Place[], patiently: boolean): Promise<void>;
  /** Looks, if that is quick, for the IPv4 address of a device that has shown none. */
  search(segment: string): void;
  /** The best name that can be found within a second or so. */
  findName(place: Place): Promise<FoundName | undefined>;
  /** Checks the ports of `discovery.services`. The result arrives as a sighting. */
  checkServices(place: Place): Promise<void>;
}

/** For when nothing may be sent. */
export const NO_PROBES: Prober = {
  canProbe: () => false,
  probe: async () => {},
  search: () => {},
  findName: async () => undefined,
  checkServices: async () => {},
};

/** Where discovery sends what it finds. */
export interface Findings {
  sighting(sighting: Sighting): void;
  event(event: EngineEvent, time: number): void;
}
