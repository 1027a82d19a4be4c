// Probes that are whole frames: ARP, and its IPv6 counterparts.
import { ARP_REQUEST, ARP_TARGET_AT, encodeArp } from "../../packets/arp.ts";
import { BROADCAST_MAC, ETHER_TYPES, encodeEthernet } from "../../packets/link.ts";
import { encodeAllNodesEcho, encodeSolicitation } from "../../packets/ndp.ts";
import { ipv4ToNumber } from "../../values/addr.ts";
import { macBytes } from "../../values/mac.ts";
import { inRange, ipv4Range } from "../../values/subnet.ts";
import type { FrameSocket, Link } from "../system.ts";
import type { Probe } from "./probe.ts";

const HEADER = 14;
const SENDER_AT = HEADER + 14;
const MIN_FRAME = 60;

/** With `macs`, every second pass goes to the device itself: sleeping Wi-Fi stations miss broadcasts. */
export function arpProbe(
  socket: FrameSocket,
  link: Link,
  macs?: ReadonlyMap<number | string, string | undefined>,
): Probe {
  const senderMac = link.mac as string;
  const request = encodeArp({ operation: ARP_REQUEST, senderMac, senderIp: 0, targetIp: 0 });
  const template = Buffer.concat([encodeEthernet(BROADCAST_MAC, senderMac, ETHER_TYPES.arp, request)], MIN_FRAME);
  const own = link.addresses.flatMap(({ ip, cidr }) => {
    const range = ipv4Range(cidr);
    return range ? [{ range, ip: ipv4ToNumber(ip) as number }] : [];
  });
  return {
    cost: 1,
    send: (addresses, pass) =>
      socket.send(template, addresses.length, (memory, at, i) => {
        const address = addresses[i] as number;
        memory.writeUInt32BE(address, at + HEADER + ARP_TARGET_AT);
        // Without an address in its subnet, the sender stays 0.0.0.0, as in RFC 5227.
        for (const { range, ip } of own) if (inRange(range, address)) memory.writeUInt32BE(ip, at + SENDER_AT);
        const mac = pass % 2 === 1 && macs?.get(address);
        if (mac) memory.set(macBytes(mac), at);
      }),
    collect: async () => socket.drain(),
  };
}

export const ipv6Of = (link: Link): string[] => link.addresses.map(({ ip }) => ip).filter((ip) => ip.includes(":"));

/** Its addresses are those to ask for. The link must have an IPv6 address. */
export function solicitationProbe(socket: FrameSocket, link: Link): Probe<string> {
  const own = ipv6Of(link);
  const from = { mac: link.mac as string, ip: own.find((ip) => ip.startsWith("fe80:")) ?? (own[0] as string) };
  return framesProbe(socket, (target) => encodeSolicitation(from, target));
}

/** Its addresses are this machine's to send from: hosts answer from their own address of the same scope. */
export function allNodesProbe(socket: FrameSocket, link: Link): Probe<string> {
  return framesProbe(socket, (ip) => encodeAllNodesEcho({ mac: link.mac as string, ip }));
}

function framesProbe(socket: FrameSocket, encode: (address: string) => Buffer): Probe<string> {
  return {
    cost: 1,
    async send(addresses) {
      for (const address of addresses) await socket.send(encode(address), 1);
    },
    collect: async () => socket.drain(),
  };
}
