export type HostState = "up" | "down" | "unknown";

/** A device, as it was when the event was raised. */
export interface Host {
  /** Stays the same for as long as the device is known. Treat it as opaque. */
  id: string;
  /** Absent behind a router. */
  mac?: string;
  /** Its main address. Absent while it has shown none. */
  ip?: string;
  /** All its current addresses, the main one first. */
  ips: string[];
  /** Text from the network: it can hold anything. */
  name?: string;
  /** Who the MAC's prefix is registered to. */
  vendor?: string;
  /** The MAC is made up by the device, as phones do. False for known VM and container prefixes. */
  random_mac: boolean;
  /** The network's name if it has one; else the interface or, behind a router, the CIDR. */
  segment: string;
  /** How it was last seen: `arp`, `ndp`, `dhcp`, `mdns`, `netbios`, `ssdp`, `neighbour`, `icmp`, `tcp`, `self` or `import`. */
  method: string;
  /** `unknown` when lanwarden cannot tell: the interface is lost, or the host may not be probed. */
  state: HostState;
  /** Seconds since the epoch. */
  first_seen: number;
  /** Seconds since the epoch. */
  last_seen: number;
  /** It was already there when its network was first swept. */
  baseline: boolean;
  /** It is approved: by a command, the web page, an import or `Hosts.approveFrom`. */
  approved: boolean;
  /** Present if `Hosts.approveFrom` alone approves it. */
  approved_by_policy?: true;
  /** Present, with all of them, when several MACs were declared one device. */
  macs?: string[];
  /** What it calls its kind in DHCP, such as `android-dhcp-14`. Text from the network. */
  vendor_class?: string;
  /** Its operating system and product as it announces them by UPnP. Text from the network. */
  product?: string;
  /** Those ports of `discovery.services` that are open, such as `22/tcp`. Absent until it has been checked. */
  services?: string[];
  /** Present if set for this host: how eagerly it is rechecked, from 1 to 9. */
  priority?: number;
  /** Present if set for this host, in seconds. */
  down_after?: number;
  /** Present if it is ignored: it then raises no events. */
  ignored?: true;
}

/** What one sweep of all named networks found. */
export interface Sweep {
  /** The CIDRs that were swept. Empty when lanwarden only listens. */
  networks: string[];
  /** Seconds. */
  duration: number;
  /** How many addresses were asked. */
  addresses: number;
  /** How many of them answered. */
  answered: number;
  /** How many probes were sent. */
  packets: number;
  /** How many known hosts are up now. */
  up: number;
  /** After the first sweep of a network, the hosts that it found; otherwise empty. */
  baseline: Host[];
  /** In a cluster, the sensor that swept. Absent for the manager's own sweeps. */
  node?: string;
}

/** Every event that the engine raises, with its payload. */
export interface EngineEvents {
  /** Scripts are loaded and their tables are filled. */
  init: Record<string, never>;
  /** lanwarden is stopping. Timers that are still pending never fire. */
  done: Record<string, never>;
  /** A device is seen for the first time ever. */
  host_new: { host: Host };
  /** A host that was down is back. */
  host_up: { host: Host };
  /** A host was silent for `discovery.down_after` and did not answer direct probes. */
  host_down: { host: Host };
  /** A host has moved from one IPv4 address to another. */
  ip_changed: { host: Host; previous: string };
  /** A host uses one more address, which may turn out to replace its main one. */
  ip_added: { host: Host; ip: string };
  /** `host` took over the address `ip`, last used by the MAC `previous`. */
  mac_changed: { host: Host; ip: string; previous: string };
  /** Two devices use the address `ip` by turns. */
  ip_conflict: { host: Host; ip: string; other: Host };
  /** A port of `discovery.services` is open that was not. `baseline` is set at a host's first check. */
  service_new: { host: Host; ip: string; port: string; baseline: boolean };
  /** A host was labelled, merged or otherwise changed by hand, or its approval has changed. */
  host_edited: { host: Host };
  /** A host has a new name. `previous` is absent if it had none. */
  name_changed: { host: Host; previous?: string };
  /** A DHCP server has offered an address. `mac` is the sender's: the server's, or its relay's. */
  dhcp_offer: {
    server: string;
    mac?: string;
    segment: string;
    client: string;
    offered: string;
    router?: string;
    dns: string[];
  };
  /** An IPv6 router has announced itself. A `lifetime` of 0 seconds says that it is no default router. */
  router_advertisement: {
    router: string;
    mac?: string;
    segment: string;
    lifetime: number;
    prefixes: string[];
    dns: string[];
  };
  /** Frames broke their protocol. Each `name` is raised at most once a minute for a segment, with a `count` of frames. */
  weird: { name: string; segment: string; mac?: string; count: number };
  /** A sweep has ended, and every host that it found has had its events. */
  sweep_done: Sweep;
  /** On a cluster's manager: a sensor or logger has joined, or is back. */
  node_up: { node: string; role: "sensor" | "logger" };
  /** On a cluster's manager: a node has fallen silent, was restarted, or is on standby or revoked. */
  node_down: { node: string; role: "sensor" | "logger" };
  /** An input was read to its end. */
  input_done: { name: string; source: string };
}

/** An event on its way to the scripts. */
export type EngineEvent = {
  [Name in keyof EngineEvents]: { name: Name; payload: EngineEvents[Name] };
}[keyof EngineEvents];

/** An event and when it arose. */
export type TimedEvent = EngineEvent & { time: number };
