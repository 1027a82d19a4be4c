// What frames say about whom, on the link lan0 with 192.168.1.0/24 and a named network behind its router.
import fc from "fast-check";
import { expect, test } from "vitest";
import { settingsSchema } from "../../src/config/schema.ts";
import { FrameReader } from "../../src/discovery/passive/reader.ts";
import { recordedWire } from "../../src/discovery/passive/recorded.ts";
import { Topology } from "../../src/discovery/topology.ts";
import { DHCP } from "../../src/packets/dhcp.ts";
import { ipv6Bytes } from "../../src/packets/ip.ts";
import { encodeSolicitation } from "../../src/packets/ndp.ts";
import type { Sighting } from "../../src/protocol/sighting.ts";
import { parseAddr } from "../../src/values/addr.ts";
import { isDeviceMac, macBytes } from "../../src/values/mac.ts";
import { arp, dhcpRequest, udp } from "../lab/frames.ts";
import {
  type DhcpFields,
  dhcp,
  icmpv6,
  mdns,
  netbiosRegistration,
  octets,
  routerAdvertisement,
  ssdp,
  wrap,
} from "../packets/samples.ts";
import { SEEDED } from "../support.ts";

const [PC, ROUTER, IP, GATEWAY] = ["00:1b:63:00:00:09", "00:1b:63:00:00:01", "192.168.1.9", "192.168.1.1"];

const link = {
  name: "lan0",
  index: 2,
  mac: "00:00:5e:00:53:02",
  isPort: false,
  addresses: [{ ip: "192.168.1.2", cidr: "192.168.1.0/24" }],
};
const topology = new Topology(
  { links: () => [link], neighbours: async () => [], tracksNeighbours: true, advice: [] },
  { networks: [{ cidr: "192.168.1.0/24" }], local: false },
  settingsSchema.parse({}).discovery,
);
await topology.refresh();
const wire = {
  ...topology.wireOf("lan0"),
  routedSegmentOf: (ip: string) => (ip.startsWith("10.9.") ? "branch" : undefined),
};

/** The frames come a second apart. */
function hear(...frames: Buffer[]) {
  const [sightings, events]: [Sighting[], object[]] = [[], []];
  const reader = new FrameReader({
    sighting: (seen) => sightings.push(seen),
    event: ({ name, payload }) => events.push({ event: name, ...payload }),
  });
  for (const [time, frame] of frames.entries()) reader.read(wire, 1, frame, time);
  reader.flush(frames.length, true);
  const lines = sightings.map(({ method, segment, mac, ip, lease, name, product, hearsay }) =>
    [method, segment, { [PC]: "pc", [ROUTER]: "router" }[mac], ip, lease, name?.text, product, hearsay && "hearsay"]
      .filter(Boolean)
      .join(" "),
  );
  return { sightings, lines, events };
}

const fromServer = (fields: Omit<DhcpFields, "mac">) =>
  udp(ROUTER, GATEWAY, "255.255.255.255", [67, 68], dhcp({ mac: PC, ...fields }));
const routed = (fields: Omit<DhcpFields, "mac">) =>
  udp(ROUTER, "10.9.0.1", "192.168.1.2", [67, 67], dhcp({ mac: PC, ...fields }));
const announce = (ip: string, port: number, payload: Buffer, mac = PC) =>
  udp(mac, ip, "224.0.0.251", [port, port], payload);
const advertisement = [136, ...Buffer.alloc(7), ...ipv6Bytes("2001:db8::9"), 2, 1, ...macBytes(PC)];

const CASES: [string, Buffer, string[]][] = [
  ["ARP", arp(PC, IP), [`arp lan0 pc ${IP}`]],
  ["an ARP probe", arp(PC, "0.0.0.0", IP), ["arp lan0 pc"]],
  ["ARP for the broadcast address", arp(PC, "192.168.1.255"), ["arp lan0 pc"]],
  ["ARP from a group MAC", arp("01:00:5e:00:00:01", IP), []],
  ["stacked tags", wrap(arp(PC, "192.168.1.255"), "88a8 0005 8100 0007"), ["arp lan0.5.7 pc 192.168.1.255"]],
  ["a DHCP request", dhcpRequest(PC, IP, "pc"), [`dhcp lan0 pc ${IP} requested pc`]],
  ["a request for another network's address", dhcpRequest(PC, "172.16.0.5", "pc"), ["dhcp lan0 pc pc"]],
  ["an offer", fromServer({ type: DHCP.offer, yours: IP }), [`dhcp lan0 router ${GATEWAY}`]],
  [
    "a lease",
    fromServer({ type: DHCP.ack, yours: IP }),
    [`dhcp lan0 router ${GATEWAY}`, `dhcp lan0 pc ${IP} granted hearsay`],
  ],
  [
    "a relayed request",
    routed({ type: DHCP.request, relay: "10.9.0.1", options: [[50, octets("10.9.0.9")]] }),
    ["dhcp branch pc 10.9.0.9 requested"],
  ],
  ["a renewal through the router", routed({ type: DHCP.request, current: "10.9.0.9" }), ["dhcp branch pc 10.9.0.9"]],
  ["mDNS", announce(IP, 5353, mdns("pc.local", IP)), [`mdns lan0 pc ${IP} pc.local`]],
  ["mDNS that a repeater passes on", announce("10.9.0.9", 5353, mdns("far.local", "10.9.0.9"), ROUTER), []],
  ["NetBIOS", announce(IP, 137, netbiosRegistration("PC", IP)), [`netbios lan0 pc ${IP} PC`]],
  ["SSDP", announce(IP, 1900, ssdp()), [`ssdp lan0 pc ${IP} Linux/5 UPnP/1.0 Box/2`]],
  ["an SSDP goodbye", announce(IP, 1900, ssdp("byebye")), []],
  ["a solicitation", encodeSolicitation({ mac: PC, ip: "fe80::9" }, "fe80::1"), ["ndp lan0 pc fe80::9"]],
  ["a check that an address is free", encodeSolicitation({ mac: PC, ip: "::" }, "fe80::1"), ["ndp lan0 pc"]],
  [
    "a neighbour advertisement",
    icmpv6(PC, "fe80::9", advertisement),
    ["ndp lan0 pc 2001:db8::9", "ndp lan0 pc fe80::9"],
  ],
  ["an echo reply from afar", icmpv6(ROUTER, "2001:db8:9::9", [129, ...Buffer.alloc(7)]), []],
  ["a router advertisement", icmpv6(ROUTER, "fe80::1", routerAdvertisement(ROUTER)), ["ndp lan0 router fe80::1"]],
];

test.each(CASES)("%s", (_, frame, lines) => {
  expect(hear(frame).lines).toEqual(lines);
});

test("offers and router advertisements are events, each once a minute", () => {
  const offer = fromServer({
    type: DHCP.offer,
    yours: IP,
    options: [
      [3, octets(GATEWAY)],
      [6, octets("192.168.1.53")],
    ],
  });
  const router = icmpv6(ROUTER, "fe80::1", routerAdvertisement(ROUTER));
  const common = { mac: ROUTER, segment: "lan0" };
  expect(hear(offer, router, offer, router).events).toEqual([
    {
      event: "dhcp_offer",
      ...common,
      server: GATEWAY,
      client: PC,
      offered: IP,
      router: GATEWAY,
      dns: ["192.168.1.53"],
    },
    {
      event: "router_advertisement",
      ...common,
      router: "fe80::1",
      lifetime: 1800,
      prefixes: ["2001:db8::/64"],
      dns: ["2001:db8::53"],
    },
  ]);
  expect(hear(...Array(100).fill(offer)).events).toHaveLength(2);
});

test("neighbour discovery that has crossed a router is not believed", () => {
  const frame = icmpv6(ROUTER, "fe80::1", routerAdvertisement(ROUTER));
  frame[21] = 254;
  expect(hear(frame)).toMatchObject({ lines: [], events: [{ event: "weird", name: "bad_ndp_hop_limit" }] });
});

test("malformed frames are told of at once, and then counted by the minute", () => {
  const { events } = hear(...Array(100).fill(arp(PC, IP).subarray(0, 30)));
  expect(events).toMatchObject([1, 59, 1, 39].map((count) => ({ name: "truncated_arp", mac: PC, count })));
});

test("no cut or changed frame throws, or gives a MAC or an address that no device can have", () => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 127, 224, 255)));
  const property = fc.property(fc.constantFrom(...CASES), changes, fc.nat(600), ([, frame], changes, length) => {
    const copy = Buffer.from(frame);
    for (const [at, value] of changes) copy[at % copy.length] = value;
    for (const { mac, ip = IP } of hear(copy.subarray(0, length)).sightings) {
      expect([isDeviceMac(mac), parseAddr(ip)]).toEqual([true, ip]);
      expect(ip).not.toMatch(/^(0\.|127\.|224\.|255\.|ff..:|::)/);
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: SEEDED.numRuns * 5 });
});

test("in a capture, an address is on the smallest named network that holds it", () => {
  const recorded = recordedWire("eth1", [
    { cidr: "10.0.0.0/8", name: "all" },
    { cidr: "10.1.0.0/24", name: "office", interface: "eth0" },
    { cidr: "10.1.0.0/24", name: "guests", interface: "eth1" },
  ]);
  expect(["10.1.0.5", "10.2.0.5", IP].map((ip) => recorded.segmentOf([7], ip))).toEqual(["guests", "all", "eth1.7"]);
});
