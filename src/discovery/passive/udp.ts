import { decodeDhcp } from "../../packets/dhcp.ts";
import { decodeUdp, type IpPacket } from "../../packets/ip.ts";
import { Malformed } from "../../packets/malformed.ts";
import { decodeMdnsName, MDNS_PORT } from "../../packets/mdns.ts";
import { decodeNetbiosName, NETBIOS_PORT } from "../../packets/netbios.ts";
import { decodeSsdp, SSDP_PORT } from "../../packets/ssdp.ts";
import type { Frame } from "./context.ts";
import { readDhcp } from "./dhcp.ts";

/** Datagrams to or from these ports are read. */
export const UDP_PORTS = [67, 68, NETBIOS_PORT, SSDP_PORT, MDNS_PORT];

export function readUdp(frame: Frame, packet: IpPacket): Malformed | undefined {
  const datagram = decodeUdp(packet.payload);
  if (datagram instanceof Malformed) return datagram;
  const { sourcePort, destinationPort, payload } = datagram;
  const uses = (port: number): boolean => sourcePort === port || destinationPort === port;
  const ip = packet.source;
  if ((sourcePort === 67 || sourcePort === 68) && (destinationPort === 67 || destinationPort === 68)) {
    const dhcp = decodeDhcp(payload);
    if (!dhcp || dhcp instanceof Malformed) return dhcp;
    readDhcp(frame, packet, dhcp);
    return undefined;
  }
  // A packet from another network has the router's MAC. Repeaters also pass on multicast with its source kept.
  const onLink =
    ip.startsWith("fe80:") || ip.startsWith("169.254.") || (frame.tagged ? undefined : frame.wire.isOnLink(ip));
  if (!(onLink ?? packet.toMany)) return undefined;
  if (uses(SSDP_PORT)) {
    const ssdp = decodeSsdp(payload);
    if (ssdp instanceof Malformed) return destinationPort === SSDP_PORT ? ssdp : undefined;
    if (!ssdp.leaving) frame.sight({ method: "ssdp", mac: frame.source(), ip, product: ssdp.server });
  } else if (uses(MDNS_PORT) || uses(NETBIOS_PORT)) {
    const source = uses(MDNS_PORT) ? "mdns" : "netbios";
    const text = source === "mdns" ? decodeMdnsName(payload, ip) : decodeNetbiosName(payload, ip);
    if (text instanceof Malformed) return text;
    frame.sight({ method: source, mac: frame.source(), ip, name: text ? { text, source } : undefined });
  }
  return undefined;
}
