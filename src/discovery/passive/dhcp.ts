import { DHCP, type Dhcp } from "../../packets/dhcp.ts";
import type { IpPacket } from "../../packets/ip.ts";
import type { Frame } from "./context.ts";

const method = "dhcp";

function readClient(frame: Frame, dhcp: Dhcp, segment: string | undefined): void {
  const { type, current, requested, relay } = dhcp;
  // A client also asks for the address that it had on another network.
  const plausible =
    requested && type <= DHCP.request && (relay || frame.tagged || frame.wire.isOnLink(requested) !== false);
  const address = current ? { ip: current } : plausible ? { ip: requested, lease: "requested" as const } : {};
  const name = dhcp.name === undefined ? undefined : { text: dhcp.name, source: "dhcp" as const };
  // The MAC is the one in the message: the frame's may be a relay's.
  frame.sight({ method, segment, mac: dhcp.clientMac, ...address, name, vendor_class: dhcp.vendorClass });
}

export function readDhcp(frame: Frame, packet: IpPacket, dhcp: Dhcp): void {
  const { type, clientMac, current, yours, relay, router, dns } = dhcp;
  const mac = frame.source();
  // A client behind a router goes through a relay at first, and later renews with the server itself (RFC 2131, 4.3.2).
  const home = relay ?? (mac === clientMac ? undefined : (current ?? yours));
  const segment = home && frame.wire.routedSegmentOf(home);
  if (dhcp.fromClient) return readClient(frame, dhcp, segment);
  const server = dhcp.server ?? packet.source;
  if (!relay && server === packet.source && (packet.toMany || frame.wire.isOnLink(server)))
    frame.sight({ method, mac, ip: server });
  if (!yours) return;
  if (type === DHCP.ack) frame.sight({ method, segment, mac: clientMac, ip: yours, lease: "granted", hearsay: true });
  if (type !== DHCP.offer) return;
  const payload = { server, mac, segment: frame.segment, client: clientMac, offered: yours, router, dns };
  frame.raise(`${server} ${mac} ${clientMac}`, { name: "dhcp_offer", payload });
}
