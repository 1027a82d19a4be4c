// The kernel's tables of links, addresses and neighbours: see rtnetlink(7).
import { readIpv6 } from "../../packets/ip.ts";
import { formatIpv4 } from "../../values/addr.ts";
import { formatMac } from "../../values/mac.ts";
import { parseSubnet } from "../../values/subnet.ts";
import type { Link, Neighbour } from "../system.ts";
import { libc, systemError } from "./libc.ts";
import { SOCK_RAW, Socket } from "./socket.ts";

const AF_NETLINK = 16;
const GET = { links: 18, addresses: 22, neighbours: 30 };
const DUMP_REQUEST = 0x301;
const LAST_MESSAGES = [2, 3];
const ARPHRD_ETHER = 1;
const IFF = { up: 1, noArp: 0x80, lowerUp: 0x10000 };
const IFLA = { address: 1, name: 3, parent: 5, master: 10, info: 18 };
/** Tentative, or found to be another device's. */
const IFA_UNUSABLE = 0x48;
const NUD = { incomplete: 1, reachable: 2, delay: 8, probe: 0x10, failed: 0x20, noArp: 0x40 };

const aligned = (length: number): number => (length + 3) & ~3;
const inbox = Buffer.alloc(65536);

function attributes(bytes: Buffer | undefined, start: number): Map<number, Buffer> {
  const found = new Map<number, Buffer>();
  for (let at = start; bytes && at + 4 <= bytes.length; at += Math.max(4, aligned(bytes.readUInt16LE(at)))) {
    found.set(bytes.readUInt16LE(at + 2) & 0x3fff, bytes.subarray(at + 4, at + bytes.readUInt16LE(at)));
  }
  return found;
}

/** The kernel answers within the calls, so nothing is waited for. `read` must not keep its buffer. */
function dump(type: number, read: (body: Buffer) => void): void {
  const socket = new Socket(AF_NETLINK, SOCK_RAW, 0);
  try {
    const request = Buffer.alloc(32);
    request.writeUInt32LE(request.length);
    request.writeUInt16LE(type, 4);
    request.writeUInt16LE(DUMP_REQUEST, 6);
    if (libc.sendto(socket.descriptor, request, request.length, 0, null, 0) < 0) throw systemError("netlink");
    for (;;) {
      const size = Number(libc.recv(socket.descriptor, inbox, inbox.length, 0));
      if (size < 0) throw systemError("netlink");
      for (let at = 0; at < size; at += aligned(inbox.readUInt32LE(at))) {
        if (LAST_MESSAGES.includes(inbox.readUInt16LE(at + 4))) return;
        read(inbox.subarray(at + 16, at + inbox.readUInt32LE(at)));
      }
    }
  } finally {
    socket.close();
  }
}

const text = (bytes: Buffer | undefined): string => bytes?.toString().replace(/\0.*/s, "") ?? "";
const address = (bytes: Buffer | undefined): string | undefined =>
  bytes?.length === 4 ? formatIpv4(bytes.readUInt32BE()) : bytes?.length === 16 ? readIpv6(bytes, 0) : undefined;

function readLink(body: Buffer): Link {
  const flags = body.readUInt32LE(8);
  const found = attributes(body, 16);
  const hardware = found.get(IFLA.address);
  const info = attributes(found.get(IFLA.info), 0);
  const id = text(info.get(1)) === "vlan" ? attributes(info.get(2), 0).get(1)?.readUInt16LE() : undefined;
  return {
    name: text(found.get(IFLA.name)),
    index: body.readInt32LE(4),
    mac:
      body.readUInt16LE(2) === ARPHRD_ETHER && hardware?.length === 6 && !(flags & IFF.noArp)
        ? formatMac(hardware)
        : undefined,
    trouble: !(flags & IFF.up) ? "it is down" : !(flags & IFF.lowerUp) ? "it has no carrier" : undefined,
    isPort: found.has(IFLA.master) && text(info.get(4)) !== "vrf",
    vlan: id === undefined ? undefined : { id, parent: found.get(IFLA.parent)?.readInt32LE() ?? 0 },
    addresses: [],
  };
}

export function readLinks(): Link[] {
  const links = new Map<number, Link>();
  dump(GET.links, (body) => links.set(body.readInt32LE(4), readLink(body)));
  dump(GET.addresses, (body) => {
    const found = attributes(body, 8);
    const ip = address(found.get(2) ?? found.get(1));
    const cidr = ip && parseSubnet(`${ip}/${body[1]}`);
    if (ip && cidr && !((body[2] as number) & IFA_UNUSABLE))
      links.get(body.readInt32LE(4))?.addresses.push({ ip, cidr });
  });
  return [...links.values()];
}

export function readNeighbours(names: ReadonlyMap<number, string>): Neighbour[] {
  const neighbours: Neighbour[] = [];
  dump(GET.neighbours, (body) => {
    const found = attributes(body, 12);
    const [link, ip, hardware, flags] = [
      names.get(body.readInt32LE(4)),
      address(found.get(1)),
      found.get(2),
      body.readUInt16LE(8),
    ];
    if (!link || !ip || flags & NUD.noArp) return;
    const state =
      flags & NUD.reachable
        ? "reachable"
        : flags & (NUD.delay | NUD.probe)
          ? "pending"
          : flags & (NUD.failed | NUD.incomplete)
            ? "failed"
            : "cached";
    neighbours.push({ link, ip, state, mac: hardware?.length === 6 ? formatMac(hardware) : undefined });
  });
  return neighbours;
}
