// Names, leases and ports, from the programs that real networks run.
import { describe, expect, test } from "vitest";
import { arp } from "../lab/frames.ts";
import { type Lab, macFor } from "../lab/lab.ts";
import { hasProgram } from "../lab/namespaces.ts";
import { eventually, unless } from "../support.ts";
import { firewall, newLan, record, scan, settings } from "./lan.ts";

const lacks = (...programs: string[]) =>
  programs.map((name) => !hasProgram(name) && `${name} is not installed`).find(Boolean);

/** Starts dnsmasq on the network's first address. */
async function dnsmasq(lab: Lab, ...flags: string[]) {
  lab.machine("server", macFor(lab.address(1)), lab.address(1));
  const own = [
    "--no-daemon",
    "--conf-file=/dev/null",
    "--no-resolv",
    "--no-hosts",
    "--log-facility=-",
    "--leasefile-ro",
  ];
  await lab.spawn(["dnsmasq", ...own, ...flags], { namespace: "server" }).says("started");
}

describe.concurrent("real programs", () => {
  test("udhcpc's name, vendor class and lease are heard, and dnsmasq is an unexpected server", async (context) => {
    unless(context, lacks("dnsmasq", "udhcpc"));
    const lab = await newLan(context, { files: { "site/local.ts": 'import "lanwarden/policy/rogue-servers";' } });
    await dnsmasq(lab, "--port=0", "--no-ping", "--dhcp-range=192.168.1.20,192.168.1.20");
    const monitor = await lab.monitor(["--set", "options.Rogue.dhcp_servers=[192.168.1.30]"]);
    lab.machine("client", "00:1b:63:00:00:01");
    const flags = ["-f", "-q", "-n", "-B", "-i", "eth0", "-s", "/bin/true", "-x", "hostname:laptop", "-V", "acme 1.0"];
    expect((await lab.spawn(["udhcpc", ...flags], { namespace: "client" }).ended).code).toBe(0);
    await monitor.says("192.168.1.20");
    const client = await eventually(async () =>
      JSON.parse((await lab.run(["hosts", "--json"])).stdout).find(({ ip }) => ip === "192.168.1.20"),
    );
    expect(client).toMatchObject({
      mac: "00:1b:63:00:00:01",
      name: "laptop",
      vendor_class: "acme 1.0",
    });
    await monitor.stop();
    expect(lab.home.log("notice")).toMatchObject([{ note: "Rogue::DHCP_Server", src: "192.168.1.1" }]);
  });

  test("avahi is heard when it starts, and answers an ordinary user's question", async (context) => {
    unless(context, lacks("avahi-daemon"));
    const conf = "[server]\nhost-name=printer\nuse-ipv6=no\nenable-dbus=no\n";
    const lab = await newLan(context, {
      files: { "avahi.conf": conf, passwd: "avahi:x:0:0::/:\n", group: "avahi:x:0:\n" },
    });
    lab.machine("printer", macFor("192.168.1.9"), "192.168.1.9");
    const monitor = lab.start(["run"]);
    await monitor.says("sweep_done");
    // It gives its folder in /run to the user avahi, and the lab has only one user.
    const script = `mount --bind passwd /etc/passwd && mount --bind group /etc/group &&
      exec avahi-daemon -f "$PWD/avahi.conf" --no-drop-root --no-chroot --no-rlimits`;
    await lab.spawn(["unshare", "-m", "sh", "-c", script], { namespace: "printer" }).says("startup complete");
    await monitor.says("printer.local");
    await monitor.stop();
    const { hosts } = await scan(lab, ["192.168.1.9", ...settings({ wait: "500ms" })], { unprivileged: true });
    expect(hosts).toMatchObject([{ ip: "192.168.1.9", name: "printer.local" }]);
  });

  test("a scan waits for the names of all hosts, however long their look-ups queue", async (context) => {
    unless(context, lacks("dnsmasq"));
    const lab = await newLan(context, { dns: "192.168.1.1" });
    const ips = Array.from({ length: 28 }, (_, i) => lab.address(3 + i));
    await dnsmasq(lab, "--synth-domain=example.org,192.168.1.0/27,pc-");
    lab.join(...ips);
    const { hosts } = await scan(lab, [lab.cidr, ...settings({ rate: 40 })]);
    expect(hosts.slice(2).map(({ name }) => name)).toEqual(
      ips.map((ip) => `pc-${ip.replaceAll(".", "-")}.example.org`),
    );
  });

  test("a name server that never answers holds up no newcomer", async (context) => {
    const lab = await newLan(context, { dns: "192.168.1.1" });
    lab.machine("server", macFor("192.168.1.1"), "192.168.1.1");
    firewall(lab, "input", "udp dport 53 drop", "server");
    const sent = await record(lab);
    const monitor = await lab.monitor();
    await lab.inject(arp(macFor("192.168.1.9"), "192.168.1.9"));
    await eventually(() => monitor.events("sent").length === 2);
    await monitor.stop();
    expect((await lab.home.mails())[1].subject).toBe("[lanwarden] New host 192.168.1.9 (Apple, Inc.)");
    expect((await sent()).filter(({ port }) => port === 53)).not.toEqual([]);
  });

  test("a port that opens on a known host is logged and noticed", async (context) => {
    const lab = await newLan(context, { files: { "site/local.ts": 'import "lanwarden/policy/new-ports";' } });
    lab.machine("nas", macFor("192.168.1.9"), "192.168.1.9");
    const serve = (port: number) => {
      const script = `require("net").createServer((s) => s.on("error", () => {})).listen(${port}, () => console.log("ready"))`;
      return lab.spawn([process.execPath, "-e", script], { namespace: "nas" }).says("ready");
    };
    await serve(22);
    const monitor = await lab.monitor(settings({ services: [22, 23], service_interval: "1s" }));
    await eventually(() => lab.home.log("known_services").length === 1);
    await serve(23);
    await eventually(() => lab.home.log("known_services").length === 2);
    await monitor.stop();
    expect(lab.home.log("known_services").map(({ host, port_num }) => `${host}:${port_num}`)).toEqual([
      "192.168.1.9:22",
      "192.168.1.9:23",
    ]);
    expect(lab.home.log("notice").map(({ msg }) => msg)).toEqual([expect.stringContaining("23/tcp")]);
  });
});
