// The used and free addresses of each subnet, a /24 at a time.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Status } from "../../control/status.ts";
import type { Host } from "../../protocol/events.ts";
import { formatIpv4, ipv4ToNumber } from "../../values/addr.ts";
import { inRange, ipv4Range, type Range } from "../../values/subnet.ts";
import { printable } from "../../values/text.ts";
import { type Live, useFetched } from "./live.ts";
import { Card, linkTo, Text } from "./parts.tsx";

const MAX_SUBNETS = 24;

interface Subnet {
  cidr: string;
  segment: string;
  range: Range;
  used: Map<number, Host>;
}

/** The named networks; an address outside them all brings its own /24. */
function subnetsOf(hosts: Host[], named: { cidr: string; segment: string }[]): Subnet[] {
  const subnets = named.flatMap(({ cidr, segment }) => {
    const range = ipv4Range(cidr);
    return range ? { cidr, segment, range, used: new Map<number, Host>() } : [];
  });
  for (const host of hosts.toSorted((a, b) => a.last_seen - b.last_seen)) {
    for (const address of host.ips.flatMap((ip) => ipv4ToNumber(ip) ?? [])) {
      const covering = subnets.filter(({ range }) => inRange(range, address));
      const own =
        covering.find(({ segment }) => segment === host.segment) ??
        (host.method === "import" ? covering[0] : undefined);
      const cidr = `${formatIpv4(address - (address % 256))}/24`;
      if (own) own.used.set(address, host);
      else if (subnets.length < named.length + MAX_SUBNETS)
        subnets.push({
          cidr,
          segment: host.segment,
          range: ipv4Range(cidr) as Range,
          used: new Map([[address, host]]),
        });
    }
  }
  return subnets;
}

function Grid({ subnet: { cidr, segment, range, used } }: { subnet: Subnet }): VNode {
  const counts = new Map<number, number>();
  for (const address of used.keys()) counts.set(address >>> 8, (counts.get(address >>> 8) ?? 0) + 1);
  const blocks = Array.from(
    { length: Math.min(256, (range.last >>> 8) - (range.first >>> 8) + 1) },
    (_, i) => (range.first >>> 8) + i,
  );
  const choices = [...new Set([...blocks, ...counts.keys()])].sort((a, b) => a - b);
  const [block, setBlock] = useState(choices.find((each) => counts.has(each)) ?? range.first >>> 8);
  const size = range.last - range.first + 1;
  const usable = size > 2 ? size - 2 : size;
  const first = Math.max(range.first, block * 256);
  return (
    <Card
      title={
        <>
          {cidr}{" "}
          <span class="muted">
            <Text of={segment} />
          </span>
        </>
      }
    >
      <p class="muted">
        {used.size.toLocaleString("en")} used, {Math.max(0, usable - used.size).toLocaleString("en")} free
      </p>
      {choices.length > 1 && (
        <select
          aria-label="Part of the subnet"
          value={block}
          onChange={(event) => setBlock(Number(event.currentTarget.value))}
        >
          {choices.map((each) => (
            <option key={each} value={each}>
              {formatIpv4(each * 256)}/24: {counts.get(each) ?? 0} used
            </option>
          ))}
        </select>
      )}
      <div class="grid">
        {Array.from({ length: Math.min(256, size) }, (_, i) => first + i).map((address) => {
          const [host, ip] = [used.get(address), formatIpv4(address)];
          const isEnd = size > 2 && (address === range.first || address === range.last);
          if (!host)
            return (
              <span key={ip} class={isEnd ? "reserved" : ""} title={`${ip} ${isEnd ? "is reserved" : "is free"}`}>
                {address % 256}
              </span>
            );
          const label = `${ip} ${printable(host.name ?? host.vendor ?? "")}, ${host.state}${host.approved ? "" : ", not approved"}`;
          return (
            <a
              key={ip}
              href={linkTo(host)}
              class={host.state !== "up" ? "away" : host.approved ? "known" : "stranger"}
              title={label}
              aria-label={label}
            >
              {address % 256}
            </a>
          );
        })}
      </div>
    </Card>
  );
}

export function SubnetMaps({ live: { hosts } }: { live: Live }): VNode {
  const status = useFetched<Status>("status");
  const named = JSON.stringify(
    status && [...status.networks, ...(status.nodes ?? []).flatMap(({ networks }) => networks)],
  );
  const subnets = useMemo(() => hosts && named && subnetsOf(hosts, JSON.parse(named)), [hosts, named]);
  return (
    <>
      <div class="heading">
        <h1>Subnets</h1>
        <span class="spacer" />
        <ul class="legend">
          <li class="known">Up, approved</li>
          <li class="stranger">Up, not approved</li>
          <li class="away">Not up</li>
          <li>Free</li>
        </ul>
      </div>
      {subnets && subnets.length > 0 ? (
        <div class="columns">
          {subnets.map((subnet) => (
            <Grid key={subnet.cidr + subnet.segment} subnet={subnet} />
          ))}
        </div>
      ) : (
        <p class="empty">{subnets ? "No IPv4 address is known yet." : "Loading…"}</p>
      )}
    </>
  );
}
