// Messages of each protocol, written from their RFCs and not with the encoders under test.
import dnsPacket from "dns-packet";
import { ipv6Bytes } from "../../src/packets/ip.ts";
import { encodeIcmpv6 } from "../../src/packets/ndp.ts";
import { macBytes } from "../../src/values/mac.ts";

export const octets = (ip: string) => ip.split(".").map(Number);
export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

export interface DhcpFields {
  type: number;
  mac: string;
  current?: string;
  yours?: string;
  relay?: string;
  options?: [code: number, value: Iterable<number>][];
}

export function dhcp({ type, mac, current = "0", yours = "0", relay = "0", options = [] }: DhcpFields) {
  const fixed = Buffer.alloc(240);
  fixed.set([[2, 5, 6].includes(type) ? 2 : 1, 1, 6]);
  fixed.set(octets(current), 12);
  fixed.set(octets(yours), 16);
  fixed.set(octets(relay), 24);
  fixed.set(macBytes(mac), 28);
  fixed.set([99, 130, 83, 99], 236);
  const rest = options.flatMap(([code, value]) => [code, [...value].length, ...value]);
  return Buffer.from([...fixed, 53, 1, type, ...rest, 255]);
}

export const mdns = (name: string, ip: string, { ttl = 120, type = "response" as "query" | "response" } = {}) =>
  dnsPacket.encode({ type, answers: [{ type: ip.includes(":") ? "AAAA" : "A", name, ttl, flush: true, data: ip }] });

const padded = (name: string, suffix: number) => [...Buffer.from(name.padEnd(15)), suffix];
const halves = (bytes: number[]) => [32, ...bytes.flatMap((byte) => [65 + (byte >> 4), 65 + (byte & 15)]), 0];

export function netbiosRegistration(name: string, ip: string, { group = false, opcode = 5 } = {}) {
  const record = [...hex("c00c 0020 0001 000493e0 0006"), group ? 0x80 : 0, 0, ...octets(ip)];
  const header = [0, 1, opcode << 3, 0x10, ...hex("0001 0000 0000 0001")];
  return Buffer.from([...header, ...halves(padded(name, 0)), ...hex("0020 0001"), ...record]);
}

export function netbiosStatus(...names: [name: string, suffix: number, group: boolean][]) {
  const entries = names.flatMap(([name, suffix, group]) => [...padded(name, suffix), group ? 0x84 : 4, 0]);
  const record = [...hex("0021 0001 00000000"), 0, entries.length + 1, names.length, ...entries];
  return Buffer.from([...hex("0001 8400 0000 0001 0000 0000"), ...halves(padded("*", 0)), ...record]);
}

export const ssdp = (kind = "alive") =>
  Buffer.from(`NOTIFY * HTTP/1.1\r\nNTS: ssdp:${kind}\r\nSERVER: Linux/5 UPnP/1.0 Box/2 \r\n\r\n`);

/** It announces 2001:db8::/64 and the name server 2001:db8::53. */
export const routerAdvertisement = (mac: string, lifetime = 1800) => [
  ...[134, 0, 0, 0, 64, 0, lifetime >> 8, lifetime & 255, ...Buffer.alloc(8)],
  ...[1, 1, ...macBytes(mac)],
  ...[3, 4, 64, 0xc0, ...Buffer.alloc(12), ...ipv6Bytes("2001:db8::")],
  ...[25, 3, ...Buffer.alloc(6), ...ipv6Bytes("2001:db8::53")],
];

export const icmpv6 = (mac: string, ip: string, message: number[]) =>
  encodeIcmpv6({ mac, ip }, ipv6Bytes("ff02::1"), message);

/** Puts bytes, such as VLAN tags, in front of a frame's type. */
export const wrap = (frame: Buffer, inserted: string) =>
  Buffer.concat([frame.subarray(0, 12), hex(inserted), frame.subarray(12)]);

/** Writes capture files in either byte order. */
export function captureWriter(little: boolean) {
  const number = (size: number) => (value: number) => {
    const bytes = hex(value.toString(16).padStart(size * 2, "0"));
    return little ? bytes.reverse() : bytes;
  };
  const [half, word] = [number(2), number(4)];
  const pad = (bytes: Buffer) => Buffer.concat([bytes], (bytes.length + 3) & ~3);
  const block = (type: number, ...parts: Buffer[]) => {
    const body = pad(Buffer.concat(parts));
    return Buffer.concat([word(type), word(body.length + 12), body, word(body.length + 12)]);
  };
  const option = (code: number, value: Buffer) => Buffer.concat([half(code), half(value.length), pad(value)]);
  return {
    block,
    word,
    header: (magic: number, linkType = 1) =>
      Buffer.concat([word(magic), half(2), half(4), ...[0, 0, 65535, linkType].map(word)]),
    record: (seconds: number, fraction: number, frame: Buffer) =>
      Buffer.concat([...[seconds, fraction, frame.length, frame.length].map(word), frame]),
    section: () => block(0x0a0d0d0a, word(0x1a2b3c4d), half(1), half(0), Buffer.alloc(8, 255)),
    link: (linkType: number, name: string, resolution = 6) =>
      block(1, half(linkType), half(0), word(0), option(2, Buffer.from(name)), option(9, Buffer.of(resolution))),
    packet: (link: number, ticks: bigint, frame: Buffer) =>
      block(
        6,
        ...[link, Number(ticks >> 32n), Number(ticks & 0xffffffffn), frame.length, frame.length].map(word),
        frame,
      ),
  };
}
