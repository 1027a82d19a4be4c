// Works out, from the named networks and this machine's links, what is swept where.
import type { NamedNetwork } from "../config/schema.ts";
import { covers, inRange, ipv4Range, type Prefix, parsePrefix, type Range } from "../values/subnet.ts";
import type { Link } from "./system.ts";

/** A named network, or the part of it that lies on one link or behind routers. */
export interface Target {
  cidr: string;
  segment: string;
  /** The link's name; absent behind a router. */
  link?: string;
  /** The interface without ARP, such as a VPN's, that the settings put a routed network behind. */
  tunnel?: string;
  /** The IPv4 addresses to ask. */
  ranges: Range[];
  /** The IPv6 addresses that may be asked: those of a named prefix, or all on a link that is named whole. */
  ipv6?: Prefix;
}

const PRIVATE = ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16"].map((cidr) => ipv4Range(cidr) as Range);
const ALL_IPV6 = parsePrefix("::/0") as Prefix;

const overlap = (a: Range, b: Range): Range[] =>
  a.first <= b.last && b.first <= a.last ? [{ first: Math.max(a.first, b.first), last: Math.min(a.last, b.last) }] : [];

export function subtract(ranges: Range[], holes: Range[]): Range[] {
  const cut = (range: Range, hole: Range): Range[] => [
    ...overlap(range, { first: 0, last: hole.first - 1 }),
    ...overlap(range, { first: hole.last + 1, last: 2 ** 32 }),
  ];
  return holes.reduce((left, hole) => left.flatMap((range) => cut(range, hole)), ranges);
}

export const sizeOf = (ranges: Range[]): number => ranges.reduce((sum, { first, last }) => sum + last - first + 1, 0);

/** The network and broadcast addresses, which a /31 and a /32 do not have. */
export function endsOf({ first, last }: Range): Range[] {
  return last - first < 2 ? [] : [first, last].map((address) => ({ first: address, last: address }));
}

export const subnetsOf = (link: Link): Range[] => link.addresses.flatMap(({ cidr }) => ipv4Range(cidr) ?? []);

/** What `--local` stands for: the attached private networks of /16 or smaller. */
export function localNetworks(links: Link[]): NamedNetwork[] {
  const cidrs = links.flatMap((link) => (link.trouble ? [] : link.addresses.map(({ cidr }) => cidr)));
  return [...new Set(cidrs)].flatMap((cidr) => {
    const range = ipv4Range(cidr);
    const fits =
      range &&
      range.last > range.first &&
      range.last - range.first < 2 ** 16 &&
      PRIVATE.some((block) => inRange(block, range.first));
    return fits ? [{ cidr }] : [];
  });
}

function planIpv6({ cidr, name, interface: named }: NamedNetwork, links: Link[]): Target[] {
  const ipv6 = parsePrefix(cidr) as Prefix;
  const attached = links.filter((link) => link.mac && link.addresses.some(({ ip }) => covers(ipv6, ip)));
  return (named ? [named] : attached.map((link) => link.name)).map((link) => ({
    cidr,
    segment: name ?? link,
    link,
    ranges: [],
    ipv6,
  }));
}

function planIpv4(network: NamedNetwork, whole: Range, links: Link[], withIpv6: boolean): Target[] {
  const { cidr, name, interface: named } = network;
  const usable = subtract([whole], endsOf(whole));
  const onLink = (link: string, subnets: Range[], ranges: Range[]): Target => {
    const isWhole = subnets.length > 0 && subnets.every((subnet) => subtract([subnet], [whole]).length === 0);
    // The ends of a piece of a larger subnet are ordinary addresses.
    const isPiece = subnets.some((subnet) => subtract([whole], [subnet]).length === 0);
    return {
      cidr,
      segment: name ?? link,
      link,
      ranges: subtract(isPiece ? [whole] : ranges, subnets.flatMap(endsOf)),
      ipv6: isWhole && withIpv6 ? ALL_IPV6 : undefined,
    };
  };
  const touching = (link: Link): Range[] =>
    subnetsOf(link).filter((subnet) => subnet.last > subnet.first && overlap(subnet, whole).length > 0);
  const link = links.find((each) => each.name === named);
  if (named && (!link || link.mac)) return [onLink(named, link ? touching(link) : [], usable)];

  const attached = named ? [] : links.filter((each) => each.mac && touching(each).length > 0);
  const routed = subtract(usable, attached.flatMap(touching));
  return [
    ...attached.map((each) => onLink(each.name, touching(each), subtract(usable, subtract(usable, touching(each))))),
    ...(routed.length > 0 ? [{ cidr, segment: name ?? cidr, tunnel: named, ranges: routed }] : []),
  ];
}

/** No address is in two targets on one link: of two networks that overlap, the smaller has it. */
export function planTargets(networks: NamedNetwork[], links: Link[], withIpv6: boolean): Target[] {
  const size = ({ cidr }: NamedNetwork): number => -(parsePrefix(cidr) as Prefix).bits;
  const targets: Target[] = [];
  for (const network of networks.toSorted((a, b) => size(a) - size(b))) {
    const whole = ipv4Range(network.cidr);
    for (const target of whole ? planIpv4(network, whole, links, withIpv6) : planIpv6(network, links)) {
      const earlier = targets.filter((other) => other.link === target.link);
      if (earlier.some(({ cidr }) => cidr === target.cidr)) continue;
      const taken = earlier.flatMap(({ cidr, ranges }) => [
        ...ranges,
        ...endsOf(ipv4Range(cidr) ?? { first: 0, last: 0 }).filter(() => !target.link),
      ]);
      targets.push({ ...target, ranges: subtract(target.ranges, taken) });
    }
  }
  return targets;
}
