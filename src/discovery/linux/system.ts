import type { System } from "../system.ts";
import { openFrames, openPacketSocket } from "./frames.ts";
import { readLinks, readNeighbours } from "./netlink.ts";
import { openIcmpSocket, openPinger } from "./ping.ts";
import { SOCK_DGRAM, SOCK_RAW, type Socket } from "./socket.ts";

/** Trying is the only sure test: capabilities, namespaces and security modules all have a say. */
function opens(open: () => Socket): boolean {
  try {
    open().close();
    return true;
  } catch {
    return false;
  }
}

export function linuxSystem(): System {
  const raw = opens(openPacketSocket);
  const pingType = [SOCK_RAW, SOCK_DGRAM].find((type) => opens(() => openIcmpSocket(type)));
  let links = readLinks();
  const missing = `ARP sweeps, listening${pingType ? "" : ", ping"} and IPv6`;
  return {
    links() {
      links = readLinks();
      return links;
    },
    neighbours: async () => readNeighbours(new Map(links.map(({ index, name }) => [index, name]))),
    tracksNeighbours: true,
    openFrames: raw ? openFrames : undefined,
    openPinger: pingType === undefined ? undefined : (onReply) => openPinger(pingType, onReply),
    advice: raw
      ? []
      : [
          `no permission for raw sockets, which ${missing} need. To grant CAP_NET_RAW, run it with sudo or as the systemd unit that "lanwarden service" prints`,
        ],
  };
}
