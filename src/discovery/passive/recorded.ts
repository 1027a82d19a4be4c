import type { NamedNetwork } from "../../config/schema.ts";
import { formatIpv4 } from "../../values/addr.ts";
import { covers, ipv4Range, type Prefix, parsePrefix } from "../../values/subnet.ts";
import { endsOf } from "../plan.ts";
import type { Wire } from "./context.ts";

/** The link of a capture, of which only its name and the site's networks are known. */
export function recordedWire(name: string, networks: NamedNetwork[]): Wire {
  // Of networks that overlap, the smaller has the address, and then the one on an interface of this name.
  const named = networks
    .map((network) => ({ ...network, prefix: parsePrefix(network.cidr) as Prefix }))
    .sort((a, b) => b.prefix.bits - a.prefix.bits || Number(b.interface === name) - Number(a.interface === name));
  const find = (ip: string | undefined) =>
    ip && named.length > 0 ? named.find(({ prefix }) => covers(prefix, ip)) : undefined;
  const ends = networks.flatMap(({ cidr }) => endsOf(ipv4Range(cidr) ?? { first: 0, last: 0 }));
  const reserved = new Set(ends.map(({ first }) => formatIpv4(first)));
  return {
    segmentOf: (tags, ip) => find(ip)?.name ?? (tags.length === 0 ? name : [name, ...tags].join(".")),
    // A named network may have been behind a router, as seen from where the capture was made.
    isOnLink: () => undefined,
    isReserved: (ip) => reserved.size > 0 && reserved.has(ip),
    routedSegmentOf: (ip) => find(ip)?.name,
  };
}
