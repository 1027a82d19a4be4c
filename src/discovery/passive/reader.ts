// Turns frames into findings: the same for the wire and for captures.

import { ipv4Text } from "../../packets/addresses.ts";
import { decodeArp } from "../../packets/arp.ts";
import { decodeIpv4, decodeIpv6, PROTOCOLS } from "../../packets/ip.ts";
import { decodeLink, ETHER_TYPES, type LinkFrame } from "../../packets/link.ts";
import { Malformed } from "../../packets/malformed.ts";
import type { EngineEvent } from "../../protocol/events.ts";
import type { Findings } from "../../protocol/sighting.ts";
import { formatMac, isDeviceMac } from "../../values/mac.ts";
import type { Frame, Wire } from "./context.ts";
import { readIcmpv6 } from "./ndp.ts";
import { readUdp } from "./udp.ts";

const QUIET_SECONDS = 60;
/** In those seconds, so many events and so many kinds of malformed frame are told of. */
const MAX_EVENTS = 1000;

/** Not "this network", loopback, a group or reserved. */
const isUsableIpv4 = (address: number): boolean =>
  address >= 2 ** 24 && address < 224 * 2 ** 24 && address >>> 24 !== 127;

function isUsable(ip: string): boolean {
  return ip.includes(":") ? !/^(ff..:|::)/.test(ip) : isUsableIpv4(Number.parseInt(ip, 10) * 2 ** 24);
}

export class FrameReader {
  frames = 0;
  malformed = 0;
  readonly #raised = new Set<string>();
  readonly #weirds = new Map<string, { name: string; segment: string; mac?: string; count: number }>();
  #since = -Infinity;

  constructor(private readonly findings: Findings) {}

  /** `outerTag` is a VLAN id that the kernel has taken off the frame. */
  read(wire: Wire, linkType: number, bytes: Buffer, time: number, outerTag = 0): void {
    this.frames++;
    const link = decodeLink(linkType, bytes);
    if (!link) return;
    if (link instanceof Malformed) return this.#weird(link, wire.segmentOf([], undefined), undefined, time);
    if (outerTag !== 0) link.tags = [outerTag, ...link.tags];
    const problem =
      link.type === ETHER_TYPES.arp ? this.#readArp(wire, link, bytes, time) : this.#readIp(wire, link, bytes, time);
    if (problem)
      this.#weird(
        problem,
        wire.segmentOf(link.tags, undefined),
        link.sourceAt < 0 ? undefined : formatMac(bytes, link.sourceAt),
        time,
      );
  }

  /** Tells of the malformed frames that were only counted, once their minute is over or if `finished`. */
  flush(time: number, finished = false): void {
    if (!finished && Math.abs(time - this.#since) < QUIET_SECONDS) return;
    for (const weird of this.#weirds.values())
      if (weird.count > 0) this.findings.event({ name: "weird", payload: weird }, time);
    this.#weirds.clear();
    this.#raised.clear();
    this.#since = time;
  }

  #readArp(wire: Wire, link: LinkFrame, bytes: Buffer, time: number): Malformed | undefined {
    const arp = decodeArp(bytes, link.payloadAt);
    if (!arp || arp instanceof Malformed) return arp;
    if (!isDeviceMac(arp.senderMac)) return new Malformed("bad_arp_sender");
    const claimed = isUsableIpv4(arp.senderIp) ? ipv4Text(arp.senderIp) : undefined;
    const ip = claimed && (link.tags.length > 0 || !wire.isReserved(claimed)) ? claimed : undefined;
    const segment = wire.segmentOf(link.tags, ip);
    if (segment !== undefined) this.findings.sighting({ time, segment, method: "arp", mac: arp.senderMac, ip });
    return undefined;
  }

  #readIp(wire: Wire, link: LinkFrame, bytes: Buffer, time: number): Malformed | undefined {
    const { type, tags, sourceAt, payloadAt } = link;
    const packet =
      type === ETHER_TYPES.ipv4
        ? decodeIpv4(bytes, payloadAt)
        : type === ETHER_TYPES.ipv6
          ? decodeIpv6(bytes, payloadAt)
          : undefined;
    if (!packet || packet instanceof Malformed) return packet;
    const segment = wire.segmentOf(tags, undefined);
    if (segment === undefined) return undefined;
    const frame: Frame = {
      wire,
      segment,
      tagged: tags.length > 0,
      source: () => (sourceAt < 0 ? undefined : formatMac(bytes, sourceAt)),
      sight: (sighting) => {
        if (!sighting.mac || !isDeviceMac(sighting.mac)) return;
        const ip =
          sighting.ip && isUsable(sighting.ip) && (frame.tagged || !wire.isReserved(sighting.ip))
            ? sighting.ip
            : undefined;
        this.findings.sighting({
          ...sighting,
          ip,
          time,
          segment: sighting.segment ?? wire.segmentOf(tags, ip) ?? segment,
        });
      },
      raise: (sender, event) => this.#raise(`${event.name} ${segment} ${sender}`, event, time),
    };
    return packet.protocol === PROTOCOLS.udp ? readUdp(frame, packet) : readIcmpv6(frame, packet);
  }

  #raise(key: string, event: EngineEvent, time: number): void {
    this.flush(time);
    if (this.#raised.has(key) || this.#raised.size >= MAX_EVENTS) return;
    this.#raised.add(key);
    this.findings.event(event, time);
  }

  #weird({ reason: name }: Malformed, segment: string | undefined, mac: string | undefined, time: number): void {
    if (segment === undefined) return;
    this.malformed++;
    this.flush(time);
    const counted = this.#weirds.get(`${name} ${segment}`);
    if (counted) {
      counted.count++;
      counted.mac = mac;
    } else if (this.#weirds.size < MAX_EVENTS) {
      this.#weirds.set(`${name} ${segment}`, { name, segment, count: 0 });
      this.findings.event({ name: "weird", payload: { name, segment, mac, count: 1 } }, time);
    }
  }
}
