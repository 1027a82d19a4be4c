// What discovery is about to do, for people.
import { formatInterval } from "../values/interval.ts";
import { plural } from "../values/text.ts";
import type { Equipment } from "./asker.ts";
import { localNetworks, sizeOf, subtract, type Target } from "./plan.ts";
import { ENTRY_SECONDS, tableShare } from "./probes/neighbour.ts";
import { CONNECTIONS } from "./probes/tcp.ts";

export interface TargetOverview {
  cidr: string;
  segment: string;
  interface?: string;
  addresses: number;
  methods: string[];
  trouble?: string;
}

function methodsOf({ system, settings }: Equipment, target: Target): string[] {
  if (!target.link)
    return [
      ...(system.openPinger ? ["ping"] : []),
      ...(settings.tcp_ports.length > 0 ? [`TCP to port ${settings.tcp_ports.join(", ")}`] : []),
    ];
  if (!system.openFrames) return target.ranges.length > 0 ? ["UDP and the neighbour table"] : [];
  return [...(target.ranges.length > 0 ? ["ARP"] : []), ...(target.ipv6 ? ["IPv6 all-nodes echo"] : []), "listening"];
}

export function listTargets(equipment: Equipment): TargetOverview[] {
  return equipment.topology.targets.map((target) => ({
    cidr: target.cidr,
    segment: target.segment,
    interface: target.link,
    addresses: sizeOf(subtract(target.ranges, equipment.exclusions.ranges)),
    methods: methodsOf(equipment, target),
    trouble: equipment.listeners.troubleOf(target),
  }));
}

/** The packets and seconds that a sweep takes if nothing answers. */
export function estimateSweep(equipment: Equipment): { packets: number; seconds: number } {
  const { system, settings, topology } = equipment;
  const { attempts, wait, rate, tcp_ports } = settings;
  let [packets, waiting] = [0, 0];
  for (const { addresses, interface: link, trouble } of listTargets(equipment)) {
    if (trouble) continue;
    const ports = link ? 0 : tcp_ports.length;
    const passes = link || system.openPinger ? attempts : 0;
    const byTable = link && !system.openFrames;
    packets += addresses * (passes * (byTable ? 3 : 1) + ports);
    const share = tableShare(topology.targets);
    const limited = byTable
      ? Math.floor((addresses < share ? 0 : addresses * attempts) / share) * ENTRY_SECONDS
      : Math.ceil((addresses * ports) / CONNECTIONS.atOnce) * CONNECTIONS.seconds;
    const pinging = link || !system.pingsASecond ? 0 : (addresses * passes) / system.pingsASecond;
    waiting = Math.max(waiting, passes * wait + limited + pinging);
  }
  return { packets, seconds: packets / (rate || 200_000) + waiting };
}

/** Lines for start-up: what is swept and how, and how long that takes. */
export function describePlan(equipment: Equipment): string[] {
  const { topology, system, settings } = equipment;
  const reachable = listTargets(equipment).filter(({ trouble }) => !trouble);
  const lines = reachable.map(({ cidr, interface: link, addresses, methods }) => {
    const size = cidr.includes(":") ? "" : ` (${plural(addresses, "address", "addresses")})`;
    return `sweeping ${cidr} ${link ? `on ${link}` : "through the routing table"}${size} by ${methods.join(", ") || "no method"}`;
  });
  const pace = settings.rate > 0 ? ` at ${plural(settings.rate, "packet")} a second` : "";
  if (lines.length > 0)
    lines.push(`a sweep takes up to about ${formatInterval(estimateSweep(equipment).seconds)}${pace}`);
  const listening = topology.listenedOnly;
  if (listening.length > 0)
    lines.push(`${system.openFrames ? "listening and " : ""}reading the neighbour table on ${listening.join(", ")}`);
  return lines;
}

/** What to tell someone who has named no network. */
export function suggestNetworks({ topology }: Equipment, command: string): string[] {
  const links = [...topology.links.values()].filter((link) => !link.trouble && link.name !== "lo");
  const local = new Set(localNetworks(links).map(({ cidr }) => cidr));
  const seen = links.flatMap(({ name, addresses }) =>
    addresses.filter(({ cidr }) => !cidr.includes(":") && !cidr.startsWith("127.")).map(({ cidr }) => ({ name, cidr })),
  );
  const lines = [...new Set(seen.map(({ name, cidr }) => `${name} is on ${cidr}; to sweep it: ${command} ${cidr}`))];
  return lines.length === 0
    ? ["this machine is on no IPv4 network"]
    : [...lines, ...(local.size > 1 ? [`to sweep all private ones: ${command} --local`] : [])];
}
