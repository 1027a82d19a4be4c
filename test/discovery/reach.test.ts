import { describe, expect, test } from "vitest";
import { ARP_REPLY } from "../../src/packets/arp.ts";
import { arp } from "../lab/frames.ts";
import { CLI, MONITOR_MAC, macFor } from "../lab/lab.ts";
import { eventually } from "../support.ts";
import { DARWIN, firewall, NO_NAMES, newLan, record, scan, settings, USERS } from "./lan.ts";

describe.concurrent("a sweep", () => {
  test("asks a silent address as often as is set, and one that answers once", async (context) => {
    const lab = await newLan(context);
    lab.join("192.168.1.10");
    const sent = await record(lab);
    const { hosts } = await scan(lab, [lab.cidr, ...NO_NAMES, ...settings({ attempts: 3, wait: "100ms" })]);
    expect(hosts).toMatchObject([{ ip: "192.168.1.2", mac: MONITOR_MAC, method: "self" }, { ip: "192.168.1.10" }]);
    const frames = await sent();
    const times = (n: number) => frames.filter(({ to }) => to === lab.address(n)).length;
    expect([0, 2, 10, 11, 31].map(times)).toEqual([0, 0, 1, 3, 0]);
  });

  test("finds routed hosts that ignore ping by an open or a closed port, and sends them no byte", async (context) => {
    const lab = await newLan(context);
    lab.route("10.9.0", [3, 4, 5]);
    firewall(lab, "input", "ip protocol icmp drop; ip daddr 10.9.0.5 drop", "far");
    const serve =
      "require('net').createServer((s) => s.on('error', () => {})).listen(22, '10.9.0.3', () => console.log('ready'))";
    await lab.spawn([process.execPath, "-e", serve], { namespace: "far" }).says("ready");
    firewall(lab, "input", "ip daddr 10.9.0.3 tcp dport != 22 drop", "far");
    const sent = await record(lab);
    const { hosts } = await scan(lab, ["10.9.0.0/29", ...NO_NAMES]);
    expect(hosts.map(({ ip, method }) => `${ip} ${method}`)).toEqual(["10.9.0.1 icmp", "10.9.0.3 tcp", "10.9.0.4 tcp"]);
    const tcp = (await sent()).filter(({ kind }) => kind === "tcp");
    expect(new Set(tcp.map(({ port }) => port))).toEqual(new Set([22, 80, 443, 445]));
    expect(tcp.filter(({ payload, to }) => payload > 0 || to === "10.9.0.1")).toEqual([]);
  });

  test("finds two hosts where two links use one address", async (context) => {
    const lab = await newLan(context, {
      files: {
        "site/config.yaml": `networks:
          - { cidr: 192.168.1.0/27, interface: lan0, name: office }
          - { cidr: 192.168.1.0/27, interface: lan1, name: guests }`,
      },
    });
    lab.join("192.168.1.10");
    lab.sh(`ip netns add guest; ip link add name lan1 up type veth peer name eth0 address 00:1b:63:00:00:01 netns guest
      ip -n guest addr add 192.168.1.10/27 dev eth0; ip -n guest link set eth0 up`);
    const { hosts } = await scan(lab, ["192.168.1.10"]);
    expect(hosts.map(({ segment, mac }) => `${segment} ${mac}`).sort()).toEqual([
      "guests 00:1b:63:00:00:01",
      `office ${macFor("192.168.1.10")}`,
    ]);
  });

  test.for(USERS)("as %s sends nothing more to an excluded MAC once it has answered", async ([, as], context) => {
    const lab = await newLan(context, { cidr: "192.168.1.0/29" });
    lab.join("192.168.1.4", "192.168.1.5");
    const sent = await record(lab);
    const flags = settings({ exclude: ["00-1B-63-A8-01-04"], interval: "100ms", wait: "100ms", services: [22] });
    lab.home.write({
      "site/local.ts": 'import { on, print } from "lanwarden"; on("sweep_done", () => print("swept"));',
    });
    const monitor = await lab.monitor(flags, as);
    await monitor.says("swept\n".repeat(3));
    await monitor.stop();
    const frames = await sent();
    const to = (ip: string) => frames.filter((frame) => frame.to === ip && frame.kind !== "arp reply");
    expect(to("192.168.1.4").map(({ kind }) => kind)).toEqual(as.unprivileged ? ["arp", "udp"] : ["arp"]);
    expect(to("192.168.1.5").map(({ port }) => port)).toEqual(expect.arrayContaining([137, 5353]));
  });

  test("binds no network, broadcast or zero address, and takes many answers as one", async (context) => {
    const lab = await newLan(context);
    const monitor = await lab.monitor(NO_NAMES);
    const reply = (ip: string) => arp("00:1b:63:00:00:01", ip, "192.168.1.2", ARP_REPLY);
    const frames = ["192.168.1.0", "192.168.1.31", "0.0.0.0", "255.255.255.255", ...Array(300).fill("192.168.1.9")];
    await lab.inject(...frames.map(reply), arp("00:1b:63:00:00:02", "192.168.1.8"));
    await eventually(() => monitor.events("host_new").length === 3);
    await monitor.stop();
    expect(lab.home.log("hosts").map(({ event }) => event)).toEqual(["new", "new", "new"]);
    const hosts = JSON.parse((await lab.run(["hosts", "--json"])).stdout);
    expect(hosts.flatMap(({ ips }) => ips)).toEqual(["192.168.1.2", "192.168.1.8", "192.168.1.9"]);
  });

  test("finds IPv6 hosts by one echo to all nodes, unless that would reach an excluded host", async (context) => {
    const lab = await newLan(context, { ipv6: true });
    lab.join("192.168.1.10");
    lab.sh(`ip addr add 2001:db8::2/64 dev lan0 nodad; ip -n lan addr add 2001:db8::10/64 dev h001b63a8010a nodad
      ip -n lan link add link wire name six address 00:1b:63:00:00:06 up type macvlan mode bridge`);
    await eventually(
      () => !lab.sh("ip addr; ip -n lan addr").includes("tentative") && lab.sh("ip addr").includes("fe80"),
    );
    const { hosts } = await scan(lab, [lab.cidr, ...NO_NAMES]);
    expect(hosts.slice(1).map(({ ips }) => ips.sort())).toEqual([
      ["192.168.1.10", "2001:db8::10", "fe80::21b:63ff:fea8:10a"],
      ["fe80::21b:63ff:fe00:6"],
    ]);
    expect((await scan(lab, ["2001:db8::/64", ...NO_NAMES])).ips).toEqual(["2001:db8::2", "2001:db8::10"]);
    const sent = await record(lab);
    await scan(lab, [lab.cidr, ...NO_NAMES, ...settings({ exclude: ["192.168.1.10"] })]);
    expect((await sent()).filter(({ kind }) => kind === "icmpv6 128")).toEqual([]);
  });

  test.for([
    ["Linux", { unprivileged: true }],
    ["macOS", DARWIN],
  ] as const)("on %s takes no old entry of the neighbour table for an answer", async ([system, as], context) => {
    const lab = await newLan(context, { cidr: "192.168.1.0/29" });
    lab.machine("here", macFor("192.168.1.3"), "192.168.1.3");
    lab.machine("shy", macFor("192.168.1.4"), "192.168.1.4");
    firewall(lab, "input", "ip protocol udp drop", "shy");
    // The kernel checks a stale entry after one second, not five, and gives up sooner.
    const tuning = "cd /proc/sys/net/ipv4/neigh/lan0; echo 1 > delay_first_probe_time; echo 100 > retrans_time_ms";
    if (system === "Linux") lab.sh(tuning);
    for (const ip of [3, 4, 5].map((n) => lab.address(n)))
      lab.sh(`ip neigh replace ${ip} lladdr ${macFor(ip)} dev lan0 nud stale`);
    const { ips } = await scan(lab, [lab.cidr, ...NO_NAMES], as);
    expect(ips).toEqual(["192.168.1.2", "192.168.1.3", "192.168.1.4"]);
  });
});

describe.concurrent("what cannot be asked does not look empty", () => {
  test("a firewall that lets no datagram out", async (context) => {
    const lab = await newLan(context);
    firewall(lab, "output", "ip protocol udp drop");
    const { code, stderr } = await scan(lab, [lab.cidr], { unprivileged: true });
    expect(stderr).toContain("error: cannot probe 192.168.1.0/27: operation not permitted");
    expect(code).toBe(1);
  });

  test("each network is named with its cause, and the others are swept", async (context) => {
    const networks = `networks=[192.168.1.0/29, 10.9.0.0/24, {cidr: 10.8.0.0/24, interface: lan0}, {cidr: 10.7.0.0/24, interface: eth7}]`;
    const lab = await newLan(context);
    lab.join("192.168.1.3");
    const { code, stderr, ips } = await scan(lab, ["--set", networks, ...settings({ tcp_ports: [] })], {
      unprivileged: true,
    });
    expect(stderr).toContain("the network 10.9.0.0/24: ping is not allowed, and discovery.tcp_ports is empty");
    expect(stderr).toContain(
      "the network 10.8.0.0/24 on lan0: without raw sockets, the interface needs an address in it",
    );
    expect(stderr).toContain("the interface eth7: there is no such interface");
    expect(stderr.match(/^sweeping \S+/gm)).toEqual(["sweeping 192.168.1.0/29"]);
    expect([code, ips]).toEqual([1, ["192.168.1.2", "192.168.1.3"]]);
  });

  test("macOS without the program arp or ping", async (context) => {
    const lab = await newLan(context);
    lab.route("10.9.0", [2]);
    const without = (network: string) =>
      lab.spawn(["env", "PATH=/nowhere", process.execPath, CLI, "scan", network], DARWIN).ended;
    const [link, routed] = await Promise.all([without(lab.cidr), without("10.9.0.0/29")]);
    expect(link.stderr).toContain("lanwarden: cannot read the neighbour table: arp was not found");
    expect(routed.stderr).toContain("cannot probe 10.9.0.0/29: ping was not found");
    expect([link.code, routed.code]).toEqual([1, 1]);
  });
});
