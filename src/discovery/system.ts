// What discovery needs of the operating system.

export interface LinkAddress {
  ip: string;
  /** The subnet that it lies in. */
  cidr: string;
}

/** A network interface. */
export interface Link {
  name: string;
  index: number;
  /** Present if the link has ARP, as Ethernet and Wi-Fi do. */
  mac?: string;
  /** Why it carries no packets, if it does not. */
  trouble?: string;
  /** It is a port of a bridge or a bond, whose frames are seen on that. */
  isPort: boolean;
  vlan?: { parent: number; id: number };
  addresses: LinkAddress[];
}

export interface Neighbour {
  link: string;
  ip: string;
  mac?: string;
  /** `cached`: the table does not say whether it is there now. `pending`: the kernel is finding out. */
  state: "reachable" | "cached" | "pending" | "failed";
}

/** Sends and hears whole frames on one link. */
export interface FrameSocket {
  /** Sends `count` frames as long as `template`, each as `fill` has changed it. It throws if the link is gone. */
  send(template: Buffer, count: number, fill?: (memory: Buffer, at: number, index: number) => void): Promise<void>;
  /** How many frames the kernel had no room for since the last call. */
  takeDropped(): number;
  /** Reads what has arrived, now. */
  drain(): void;
  close(): void;
}

export interface Pinger {
  /** Sends one echo request to each address. */
  send(addresses: readonly number[]): Promise<void>;
  /** Resolves once all that were sent have had their chance. */
  collect(): Promise<void>;
  close(): void;
}

export interface System {
  links(): Link[];
  neighbours(): Promise<Neighbour[]>;
  /** Whether the neighbour table tells live entries from old ones. */
  readonly tracksNeighbours: boolean;
  /** Absent without raw sockets. `outerTag` is 0 for an untagged frame. */
  openFrames?: (link: Link, onFrame: (bytes: Buffer, outerTag: number) => void) => FrameSocket;
  /** Absent if ping is not allowed. */
  openPinger?: (onReply: (address: number) => void) => Pinger;
  /** The most, where each ping takes a process. */
  readonly pingsASecond?: number;
  /** What is missing, and how to get it. */
  readonly advice: string[];
}

export async function openSystem(): Promise<System> {
  const portable = async (why: string): Promise<System> => (await import("./portable.ts")).portableSystem(why);
  if (process.platform !== "linux") return portable("listening and ARP sweeps need Linux");
  try {
    return (await import("./linux/system.ts")).linuxSystem();
  } catch (error) {
    return portable(`this system's sockets cannot be used directly (${(error as Error).message.split("\n")[0]})`);
  }
}
