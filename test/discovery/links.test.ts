// Interfaces that come, go and change under a running monitor.
import { describe, expect, test } from "vitest";
import { arp } from "../lab/frames.ts";
import { type Lab, macFor } from "../lab/lab.ts";
import type { Process } from "../lab/process.ts";
import { eventually } from "../support.ts";
import { NO_NAMES, newLan, settings, states, USERS } from "./lan.ts";

const QUICK = [...NO_NAMES, ...settings({ interval: "200ms", wait: "100ms", down_after: "1s" })];
const SMALL = { cidr: "192.168.1.0/29" };

const notices = (lab: Lab) => lab.home.log("notice").filter(({ note }) => note.startsWith("Monitor::"));
const found = (monitor: Process, ip: string) =>
  eventually(() => monitor.events("host_new").some(({ msg }) => msg.includes(ip)));
const becomes = (lab: Lab, ip: string, state: string) => eventually(async () => (await states(lab))[ip] === state);

/** After the monitor has stopped: one loss, one return, and no host called down. */
function expectOneOutage(lab: Lab, cause: RegExp) {
  expect(notices(lab)).toMatchObject([
    { note: "Monitor::Network_Lost", msg: expect.stringMatching(cause) },
    { note: "Monitor::Network_Back" },
  ]);
  expect(lab.home.log("hosts").filter(({ event }) => event !== "new")).toEqual([]);
}

describe.concurrent("the monitor", () => {
  test.for(USERS)("as %s outlasts an interface that vanishes and returns", async ([, as], context) => {
    const lab = await newLan(context, SMALL);
    lab.join("192.168.1.3");
    const monitor = await lab.monitor([...QUICK, ...settings({ down_after: "1min" })], as);
    lab.sh("ip link del lan0");
    await monitor.says("cannot watch the interface lan0");
    await becomes(lab, "192.168.1.3", "unknown");
    lab.plugIn();
    lab.join("192.168.1.3", "192.168.1.4");
    await found(monitor, "192.168.1.4");
    await becomes(lab, "192.168.1.3", "up");
    expect((await monitor.stop()).code).toBe(0);
    expectOneOutage(lab, /interface lan0: (there is no such interface|it is down)/);
    expect(monitor.stderr.split("\n").length).toBeLessThan(30);
  });

  test("calls no routed host down while its own cable is out", async (context) => {
    const lab = await newLan(context, SMALL);
    lab.route("10.9.0", [2]);
    const monitor = lab.start(["run", "10.9.0.2", ...QUICK]);
    await found(monitor, "10.9.0.2");
    lab.sh("ip link set wire down", "lan");
    await monitor.says("cannot watch");
    await becomes(lab, "10.9.0.2", "unknown");
    lab.sh("ip link set wire up", "lan");
    await monitor.says("again");
    await becomes(lab, "10.9.0.2", "up");
    await monitor.stop();
    expectOneOutage(lab, /network 10.9.0.2\/32: its route is through lan0, and it has no carrier/);
  });

  test("does not follow the default route when a network's named tunnel is gone", async (context) => {
    const lab = await newLan(context, SMALL);
    const connect =
      "ip link add name vpn0 arp off type veth peer name end; ip addr add 10.8.0.1/30 dev vpn0; ip link set end up; ip link set vpn0 up";
    lab.sh(`${connect}; ip route add default via 192.168.1.1`);
    const monitor = lab.start(["run", "--set", "networks=[{cidr: 10.8.0.1, interface: vpn0}]", ...QUICK]);
    await found(monitor, "10.8.0.1");
    lab.sh("ip link del vpn0");
    await monitor.says("cannot watch");
    lab.sh(connect);
    await monitor.says("again");
    await monitor.stop();
    expectOneOutage(lab, /10.8.0.1\/32: it is behind vpn0, and /);
  });

  test("as an ordinary user calls no host down while the interface has no address", async (context) => {
    const lab = await newLan(context, SMALL);
    lab.join("192.168.1.3");
    const monitor = await lab.monitor(QUICK, { unprivileged: true });
    lab.sh("ip addr flush dev lan0");
    await monitor.says("cannot watch");
    await becomes(lab, "192.168.1.3", "unknown");
    lab.sh("ip addr add 192.168.1.2/29 dev lan0");
    await monitor.says("again");
    await becomes(lab, "192.168.1.3", "up");
    await monitor.stop();
    expectOneOutage(lab, /192.168.1.0\/29 on lan0: without raw sockets, the interface needs an address/);
  });

  test("with --local sweeps a network at once when an interface joins it", async (context) => {
    const lab = await newLan(context, SMALL);
    const monitor = lab.start(["run", "--local", ...NO_NAMES]);
    await monitor.says("sweep_done");
    lab.sh(`ip netns add guest; ip link add name lan1 up type veth peer name eth0 netns guest
      ip -n guest addr add 10.1.0.3/29 dev eth0; ip -n guest link set eth0 up; ip addr add 10.1.0.2/29 dev lan1`);
    await found(monitor, "10.1.0.3");
    await monitor.stop();
    expect(lab.home.log("hosts").find(({ ip }) => ip === "10.1.0.3")).toMatchObject({ segment: "lan1", method: "arp" });
  });

  test("hears tagged and SNAP frames through the kernel's filter", async (context) => {
    const lab = await newLan(context, SMALL);
    const monitor = await lab.monitor(NO_NAMES);
    const wrap = (ip: string, hex: string) => {
      const frame = arp(macFor(ip), ip);
      return Buffer.concat([frame.subarray(0, 12), Buffer.from(hex, "hex"), frame.subarray(12)]);
    };
    await lab.inject(
      wrap("10.0.0.1", "8100000a"),
      wrap("10.0.0.2", "88a8000a81000014"),
      wrap("192.168.1.3", "8100e000"),
      wrap("192.168.1.4", "0024aaaa03000000"),
      ...Array(50).fill(arp(macFor("192.168.1.5"), "192.168.1.5").subarray(0, 30)),
      arp(macFor("192.168.1.6"), "192.168.1.6"),
    );
    await found(monitor, "192.168.1.6");
    await monitor.stop();
    expect(
      lab.home
        .log("hosts")
        .map(({ ip, segment }) => `${ip} ${segment}`)
        .sort(),
    ).toEqual(["10.0.0.1 lan0.10", "10.0.0.2 lan0.10.20", ...[2, 3, 4, 6].map((n) => `192.168.1.${n} lan0`)]);
    expect(lab.home.log("weird").map(({ name, count }) => `${name} ${count}`)).toEqual([
      "truncated_arp 1",
      "truncated_arp 49",
    ]);
  });

  test("as an ordinary user with no network named reads the neighbour table and sends nothing", async (context) => {
    const lab = await newLan(context, SMALL);
    const sent = await lab.tap();
    lab.sh(`ip neigh add 192.168.1.3 lladdr ${macFor("192.168.1.3")} dev lan0 nud stale`);
    const monitor = lab.start(["run"], { unprivileged: true });
    await found(monitor, "192.168.1.3");
    expect(await states(lab)).toEqual({ "192.168.1.3": "unknown" });
    expect(sent()).toEqual([]);
  });
});
