import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeArp, encodeArp } from "../../src/packets/arp.ts";
import { decodeDhcp } from "../../src/packets/dhcp.ts";
import { encodeEcho, isEchoReply } from "../../src/packets/icmp.ts";
import { checksum, decodeIpv4, decodeIpv6, decodeUdp, type IpPacket } from "../../src/packets/ip.ts";
import { decodeLink, LINK_TYPES } from "../../src/packets/link.ts";
import { Malformed } from "../../src/packets/malformed.ts";
import { decodeMdnsName, reverseName } from "../../src/packets/mdns.ts";
import { decodeNdp, encodeSolicitation } from "../../src/packets/ndp.ts";
import { decodeNetbiosName } from "../../src/packets/netbios.ts";
import { decodeSsdp } from "../../src/packets/ssdp.ts";
import { stringToBytes } from "../../src/text/bytes.ts";
import { formatGroups } from "../../src/values/addr.ts";
import { formatMac } from "../../src/values/mac.ts";
import { arp, udp } from "../lab/frames.ts";
import { SEEDED } from "../support.ts";
import {
  dhcp,
  hex,
  icmpv6,
  mdns,
  netbiosRegistration,
  netbiosStatus,
  octets,
  routerAdvertisement,
  ssdp,
  wrap,
} from "./samples.ts";

const [MAC, IP] = ["00:1b:63:00:00:01", "192.168.1.9"];
const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: "max" }).map((array) => Buffer.from(array));
const macs = bytes(6, 6).map((mac) => formatMac(mac));
const words = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const ipv6s = fc
  .array(fc.nat(0xffff), { minLength: 7, maxLength: 7 })
  .map((groups) => formatGroups([0x2001, ...groups]));
const holds = <Values>(property: fc.IProperty<Values>) => fc.assert(property, SEEDED);

const DECODERS: [string, (bytes: Buffer) => unknown, Buffer][] = [
  ["Ethernet", (b) => decodeLink(LINK_TYPES.ethernet, b), wrap(arp(MAC, IP), "8100 000a 0024 aaaa03000000")],
  ["SLL", (b) => decodeLink(LINK_TYPES.sll, b), hex("0001 0001 0006 001b630000010000 0806")],
  ["SLL2", (b) => decodeLink(LINK_TYPES.sll2, b), hex("0806 0000 00000002 0001 01 06 001b630000010000")],
  ["ARP", (b) => decodeArp(b, 14), arp(MAC, IP)],
  ["IPv4", (b) => decodeIpv4(b, 14), udp(MAC, IP, IP, [1, 2], hex("00"))],
  ["IPv6", (b) => decodeIpv6(b, 14), icmpv6(MAC, "fe80::1", routerAdvertisement(MAC))],
  ["UDP", decodeUdp, hex("0001 0002 0009 0000 ff")],
  [
    "DHCP",
    decodeDhcp,
    dhcp({
      type: 1,
      mac: MAC,
      options: [
        [81, hex("040000 027063 00")],
        [52, [3]],
        [6, octets(IP)],
      ],
    }),
  ],
  ["NDP", decodeNdp, Buffer.from(routerAdvertisement(MAC))],
  ["mDNS", (b) => decodeMdnsName(b, IP), mdns("pc.local", IP)],
  ["NetBIOS claim", (b) => decodeNetbiosName(b, IP), netbiosRegistration("PC", IP)],
  ["NetBIOS status", (b) => decodeNetbiosName(b, IP), netbiosStatus(["PC", 0, false])],
  ["SSDP", decodeSsdp, ssdp()],
];

describe.each(DECODERS)("the %s decoder", (_, decode, sample) => {
  test("reads a whole message, and takes every cut of it as a result", () => {
    expect(decode(sample)).toBeDefined();
    expect(decode(sample)).not.toBeInstanceOf(Malformed);
    for (let length = 0; length < sample.length; length++)
      expect(() => decode(sample.subarray(0, length))).not.toThrow();
  });

  test("throws at no random or changed bytes", () => {
    const changed = fc.array(fc.tuple(fc.nat(sample.length - 1), fc.nat(255))).map((changes) => {
      const copy = Buffer.from(sample);
      for (const [at, value] of changes) copy[at] = value;
      return copy;
    });
    holds(fc.property(fc.oneof(bytes(0, 400), changed), (input) => void expect(() => decode(input)).not.toThrow()));
  });
});

describe("round trips", () => {
  test("ARP", () => {
    const packets = fc.record({ operation: fc.constantFrom(1, 2), senderMac: macs, senderIp: words, targetIp: words });
    holds(fc.property(packets, (packet) => void expect(decodeArp(encodeArp(packet), 0)).toEqual(packet)));
  });

  test("VLAN tags", () => {
    const tagOf = (id: number) => `8100${(0xe000 | id).toString(16)}`;
    holds(
      fc.property(fc.array(fc.nat(4095), { maxLength: 4 }), (ids) => {
        const link = decodeLink(LINK_TYPES.ethernet, wrap(arp(MAC, IP), ids.map(tagOf).join("")));
        expect(link).toEqual({ sourceAt: 6, tags: ids.filter(Boolean), type: 0x0806, payloadAt: 14 + 4 * ids.length });
      }),
    );
  });

  test("a neighbour solicitation, with its checksum", () => {
    holds(
      fc.property(macs, ipv6s, ipv6s, (mac, ip, target) => {
        const frame = encodeSolicitation({ mac, ip }, target);
        const packet = decodeIpv6(frame, 14) as IpPacket;
        expect(packet).toMatchObject({ source: ip, toMany: true, hopLimit: 255 });
        expect(decodeNdp(packet.payload)).toMatchObject({ type: 135, target, mac });
        expect(checksum([...frame.subarray(22), 0, packet.payload.length, 0, 58])).toBe(0);
      }),
    );
  });

  test("a DHCP name keeps its bytes, whole or split over two options", () => {
    holds(
      fc.property(bytes(0, 127), bytes(0, 127), (head, tail) => {
        const message = dhcp({
          type: 1,
          mac: MAC,
          options: [
            [12, head],
            [12, [...tail, 65]],
          ],
        });
        const { name } = decodeDhcp(message) as { name: string };
        expect(stringToBytes(name)).toEqual(Buffer.from([...head, ...tail, 65]));
      }),
    );
  });

  test("NetBIOS and mDNS names", () => {
    holds(
      fc.property(fc.stringMatching(/^[\w-]{1,15}$/), fc.oneof(fc.ipV4(), ipv6s), (name, ip) => {
        expect(decodeNetbiosName(netbiosRegistration(name, IP), IP)).toBe(name);
        expect(decodeMdnsName(mdns(`${name}.local`, ip), ip)).toBe(`${name}.local`);
      }),
    );
  });

  test("an echo request has a valid checksum, and only its reply counts", () => {
    holds(
      fc.property(bytes(8, 8), (token) => {
        const request = encodeEcho(token);
        const reply = Buffer.concat([Buffer.of(0), request.subarray(1)]);
        expect([checksum(request), isEchoReply(request, token), isEchoReply(reply, token)]).toEqual([0, false, true]);
      }),
    );
  });
});

describe("names", () => {
  test.each([
    ["a name ending in NUL", [12, Buffer.from("pc\0")], "pc"],
    ["an FQDN as text", [81, Buffer.from("\0\0\0pc.lan")], "pc.lan"],
    ["an FQDN as labels", [81, Buffer.from("\x04\0\0\x02pc\x03lan\0")], "pc.lan"],
    ["an empty name", [12, []], undefined],
  ] as const)("DHCP: %s", (_, [code, value], name) => {
    expect(decodeDhcp(dhcp({ type: 1, mac: MAC, options: [[code, value]] }))).toHaveProperty("name", name);
  });

  test("DHCP options may go on in the file field", () => {
    const message = dhcp({ type: 1, mac: MAC, options: [[52, [1]]] });
    message.set([12, 2, 112, 99, 255], 108);
    expect(decodeDhcp(message)).toHaveProperty("name", "pc");
  });

  test("a name is taken only from its owner's claim", () => {
    expect([
      decodeMdnsName(mdns("other.local", "192.168.1.10"), IP),
      decodeMdnsName(mdns("gone.local", IP, { ttl: 0 }), IP),
      decodeMdnsName(mdns("asked.local", IP, { type: "query" }), IP),
      decodeNetbiosName(netbiosRegistration("OTHER", "192.168.1.10"), IP),
      decodeNetbiosName(netbiosRegistration("WORKGROUP", IP, { group: true }), IP),
      decodeNetbiosName(netbiosRegistration("ASKED", IP, { opcode: 0 }), IP),
    ]).toEqual(Array(6).fill(undefined));
    expect(decodeNetbiosName(netbiosStatus(["WORKGROUP", 0, true], ["USER", 3, false], ["PC", 0x20, false]), IP)).toBe(
      "PC",
    );
  });

  test("an mDNS name that points at itself is malformed", () => {
    const loop = hex("0000 8400 0000 0001 0000 0000 c00c 0001 0001 00000078 0004 c0a80109");
    expect(decodeMdnsName(loop, IP)).toEqual(new Malformed("bad_mdns"));
  });

  test("reverse names", () => {
    expect(reverseName(IP)).toBe("9.1.168.192.in-addr.arpa");
    expect(reverseName("2001:db8::1")).toBe(`1.${"0.".repeat(23)}8.b.d.0.1.0.0.2.ip6.arpa`);
  });
});
