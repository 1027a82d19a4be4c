// Frames and capture files for tests.
import { ARP_REQUEST, encodeArp } from "../../src/packets/arp.ts";
import { BROADCAST_MAC, ETHER_TYPES, encodeEthernet } from "../../src/packets/link.ts";
import { ipv4ToNumber } from "../../src/values/addr.ts";
import { macBytes } from "../../src/values/mac.ts";

const octets = (ip: string) => ip.split(".").map(Number);
const half = (value: number) => [value >> 8, value & 255];

export function arp(mac: string, ip: string, target = ip, operation = ARP_REQUEST) {
  const packet = encodeArp({ operation, senderMac: mac, senderIp: ipv4ToNumber(ip), targetIp: ipv4ToNumber(target) });
  return encodeEthernet(BROADCAST_MAC, mac, ETHER_TYPES.arp, packet);
}

export function udp(mac: string, from: string, to: string, ports: [number, number], payload: Uint8Array) {
  const header = [0x45, 0, ...half(28 + payload.length), 0, 0, 0, 0, 64, 17, 0, 0, ...octets(from), ...octets(to)];
  const packet = [...header, ...ports.flatMap(half), ...half(8 + payload.length), 0, 0, ...payload];
  return encodeEthernet(BROADCAST_MAC, mac, ETHER_TYPES.ipv4, Uint8Array.from(packet));
}

/** A client's DHCPREQUEST. */
export function dhcpRequest(mac: string, ip: string, name: string | Buffer) {
  const fixed = Buffer.alloc(240);
  fixed.set([1, 1, 6]);
  fixed.set(macBytes(mac), 28);
  fixed.writeUInt32BE(0x63825363, 236);
  const options = [53, 1, 3, 50, 4, ...octets(ip), 12, Buffer.byteLength(name), ...Buffer.from(name), 255];
  return udp(mac, "0.0.0.0", "255.255.255.255", [68, 67], Buffer.from([...fixed, ...options]));
}

/** A little-endian pcap of Ethernet frames. */
export function pcap(frames: Iterable<[time: number, frame: Buffer]>) {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const parts = [words(0xa1b2c3d4, 0x40002, 0, 0, 65535, 1)];
  for (const [time, frame] of frames)
    parts.push(words(time, Math.round((time % 1) * 1e6), frame.length, frame.length), frame);
  return Buffer.concat(parts);
}
