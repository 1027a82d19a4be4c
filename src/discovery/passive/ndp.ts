import type { IpPacket } from "../../packets/ip.ts";
import { Malformed } from "../../packets/malformed.ts";
import { decodeNdp, ICMPV6 } from "../../packets/ndp.ts";
import type { Frame } from "./context.ts";

const method = "ndp";

export function readIcmpv6(frame: Frame, { source, hopLimit, payload }: IpPacket): Malformed | undefined {
  if (
    payload[0] === ICMPV6.echoReply &&
    (source.startsWith("fe80:") || (!frame.tagged && frame.wire.isOnLink(source)))
  ) {
    frame.sight({ method, mac: frame.source(), ip: source });
  }
  const ndp = decodeNdp(payload);
  if (!ndp || ndp instanceof Malformed) return ndp;
  // RFC 4861: any other value shows that it has crossed a router.
  if (hopLimit !== 255) return new Malformed("bad_ndp_hop_limit");
  const mac = ndp.mac ?? frame.source();
  // While a device checks that an address is free, its source is ::, and the address is not yet its own.
  frame.sight({ method, mac, ip: ndp.type === ICMPV6.advertisement ? ndp.target : source });
  if (ndp.type === ICMPV6.advertisement && source !== ndp.target)
    frame.sight({ method, mac: frame.source(), ip: source });
  if (ndp.routerLifetime === undefined) return undefined;
  const { routerLifetime: lifetime, prefixes, dns } = ndp;
  const details = { router: source, mac, segment: frame.segment, lifetime, prefixes, dns };
  frame.raise(`${source} ${mac} ${lifetime > 0} ${prefixes}`, { name: "router_advertisement", payload: details });
  return undefined;
}
