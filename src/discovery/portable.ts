// Discovery on macOS and the BSDs, with what Node and the system's own programs can do.
import { setMaxListeners } from "node:events";
import { networkInterfaces } from "node:os";
import { runProgram } from "../programs.ts";
import { formatIpv4, parseAddr } from "../values/addr.ts";
import { isDeviceMac, parseMac } from "../values/mac.ts";
import { parseSubnet } from "../values/subnet.ts";
import { Limiter } from "./limiter.ts";
import type { Link, Neighbour, Pinger, System } from "./system.ts";

/** Each system has its own flag for a time limit, so this one ends the process. */
const PINGS = { atOnce: 48, seconds: 1.2 };

/** Reads `arp -an`: `? (10.0.0.1) at 0:1a:2b:3:4:5 on en0 ...`, or OpenBSD's columns. */
export function parseArpTable(text: string): Neighbour[] {
  return text.split("\n").flatMap((line): Neighbour[] => {
    const [, ip, hardware = "", link] =
      /\(([\d.]+)\) at (\S+) .*?\bon (\S+)/.exec(line) ?? /^([\d.]+) +(\S+) +(\S+)/.exec(line) ?? [];
    const mac = parseMac(hardware);
    return ip && link && parseAddr(ip) && mac && isDeviceMac(mac) ? [{ link, ip, mac, state: "cached" }] : [];
  });
}

function links(): Link[] {
  return Object.entries(networkInterfaces()).map(([name, entries = []]) => ({
    name,
    index: 0,
    mac: entries.map(({ mac }) => mac).find(isDeviceMac),
    isPort: false,
    addresses: entries.map(({ address, cidr }) => ({
      ip: parseAddr(address) ?? address,
      cidr: parseSubnet(cidr ?? address) ?? address,
    })),
  }));
}

function openPinger(onReply: (address: number) => void): Pinger {
  const limiter = new Limiter(PINGS.atOnce);
  const closed = new AbortController();
  let missing: Error | undefined;
  const ping = (address: number): Promise<unknown> =>
    runProgram(["ping", "-n", "-c", "1", formatIpv4(address)], { seconds: PINGS.seconds, signal: closed.signal }).then(
      () => closed.signal.aborted || onReply(address),
      (error: Error) => {
        if (/^ping (was not found|may not be run)|not permitted$/.test(error.message)) missing = error;
      },
    );
  setMaxListeners(0, closed.signal);
  return {
    async send(addresses) {
      for (const address of addresses) if (!missing) await limiter.start(() => ping(address));
    },
    async collect() {
      await limiter.idle();
      if (missing) throw missing;
    },
    close: () => closed.abort(),
  };
}

export function portableSystem(why: string): System {
  return {
    links,
    neighbours: async () =>
      parseArpTable(String(await runProgram(["arp", "-an"], { seconds: 10, maxBytes: 64 << 20 }))),
    tracksNeighbours: false,
    openPinger,
    pingsASecond: PINGS.atOnce / PINGS.seconds,
    advice: [`${why}; the programs arp and ping are used instead`],
  };
}
