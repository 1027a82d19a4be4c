// What every way of asking must do, on real sockets.
import { describe, expect, test } from "vitest";
import { parseInterval } from "../../src/values/interval.ts";
import { macFor } from "../lab/lab.ts";
import { DARWIN, NO_NAMES, newLan, record, scan, settings } from "./lan.ts";

const PING_SOCKETS = "echo 0 0 > /proc/sys/net/ipv4/ping_group_range";
const USER = { unprivileged: true };

const PROBES = [
  { name: "ARP", method: "arp", kind: "arp", says: /by ARP.*listening/ },
  { name: "the neighbour table", method: "neighbour", kind: "arp", as: USER, says: /by UDP and the.*CAP_NET_RAW/s },
  { name: "the program arp", method: "neighbour", kind: "arp", as: DARWIN, says: /by UDP and the.*need Linux/s },
  { name: "raw ICMP", method: "icmp", kind: "icmp", routed: true, says: /by ping, TCP/ },
  { name: "a ping socket", method: "icmp", kind: "icmp", routed: true, as: USER, allow: PING_SOCKETS, says: /by ping/ },
  { name: "the program ping", method: "icmp", kind: "icmp", routed: true, as: DARWIN, says: /by ping.*need Linux/s },
  { name: "TCP", method: "tcp", kind: "tcp", routed: true, as: USER, says: /by TCP to port 80.*ping and IPv6 need/s },
];

describe.concurrent("a probe", () => {
  test.for(PROBES)("by $name finds who is there, and asks only whom it may", async (probe, context) => {
    const lab = await newLan(context, { cidr: "192.168.1.0/29" });
    const prefix = probe.routed ? "10.9.0" : "192.168.1";
    const at = (...hosts: number[]) => hosts.map((n) => `${prefix}.${n}`);
    if (probe.routed) lab.route(prefix, [2, 4, 6]);
    else lab.join(...at(1, 4, 6));
    if (probe.allow) lab.sh(probe.allow);
    const sent = await record(lab);

    const rate = 12;
    const flags = [...NO_NAMES, ...settings({ exclude: at(4), rate, tcp_ports: [80] })];
    const { code, hosts, stderr } = await scan(lab, [`${prefix}.0/29`, ...flags], probe.as);
    expect(code).toBe(0);
    expect(stderr).toMatch(probe.says);
    expect(stderr).toMatch(/\(5 addresses\).*a sweep takes up to about .* at 12 packets a second/s);
    expect(hosts.map(({ ip }) => ip)).toEqual(at(1, 2, 6));
    // Behind a router a host has no MAC, and least of all the router's.
    const expected = probe.routed ? { segment: "10.9.0.0/29" } : { segment: "lan0", mac: macFor(hosts[2].ip) };
    const { method, state, segment, mac } = hosts[2];
    expect({ method, state, segment, mac }).toEqual({ method: probe.method, state: "up", ...expected });

    const frames = (await sent()).filter(({ kind, to }) => kind !== "arp reply" && to.startsWith(prefix));
    expect([...new Set(frames.map(({ to }) => to))].sort()).toEqual(probe.routed ? at(1, 2, 3, 5, 6) : at(1, 3, 5, 6));
    expect(frames.filter(({ payload }) => payload)).toEqual([]);
    const asked = frames.filter(({ kind }) => kind === probe.kind);
    const seconds = parseInterval(/3 hosts among 5 addresses in (.*)/.exec(stderr)[1]);
    expect(asked.length).toBeLessThanOrEqual(rate * (seconds + 0.1) + 3);
  });
});
