import { describe, expect, test } from "vitest";
import { arp, dhcpRequest } from "../lab/frames.ts";
import { type Lab, macFor } from "../lab/lab.ts";
import { eventually, newLab } from "../support.ts";

const set = (discovery: string) => ["--set", `discovery={${discovery}}`];
const at = (n: number) => `192.168.1.${n}`;
const rowsOf = (lab: Lab, mac: string) =>
  lab.home
    .log("hosts")
    .filter((row) => row.mac === mac)
    .map(({ event, ip }) => `${event} ${ip}`);

describe.concurrent("on a real link", () => {
  test("a host leaves, returns and moves; a lost interface calls nobody down", async (context) => {
    const lab = await newLab(context);
    const mac = macFor(at(10));
    lab.machine("laptop", mac, at(10));
    lab.sh("[ ! -d /proc/sys/net/ipv6 ] || echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6", "laptop");
    lab.join(at(11));
    const monitor = await lab.monitor(set("interval: 200ms, wait: 100ms, down_after: 2s"));
    const has = (count: number) => eventually(() => rowsOf(lab, mac).length >= count);
    lab.sh("ip link set eth0 down", "laptop");
    await has(2);
    lab.sh("ip link set eth0 up", "laptop");
    await has(3);
    lab.sh(`ip addr flush dev eth0; ip addr add ${at(20)}/24 dev eth0`, "laptop");
    await has(4);
    const stays = JSON.parse((await lab.run(["history", mac, "--json"])).stdout);
    expect(stays.map(({ ip, until }) => [ip, until !== undefined])).toEqual([
      [at(10), true],
      [at(10), true],
      [at(20), false],
    ]);
    lab.sh("ip link set lan0 down");
    await monitor.says("cannot watch the interface lan0");
    const hosts = JSON.parse((await lab.run(["hosts", "--json"])).stdout);
    expect(hosts.map(({ state }) => state)).toEqual(["unknown", "unknown", "unknown"]);
    lab.sh("ip link set lan0 up");
    await eventually(async () => JSON.parse((await lab.run(["hosts", "--state", "up", "--json"])).stdout).length === 3);
    expect((await monitor.stop()).code).toBe(0);
    expect(rowsOf(lab, mac)).toEqual([`new ${at(10)}`, `down ${at(10)}`, `up ${at(10)}`, `ip_changed ${at(20)}`]);
    expect(rowsOf(lab, macFor(at(11)))).toEqual([`new ${at(11)}`]);
  });

  test("two hosts on one address, reserved addresses, duplicates and random MACs stay quiet", async (context) => {
    const lab = await newLab(context);
    lab.join(at(10));
    const monitor = await lab.monitor(set("interval: 200ms, wait: 100ms"));
    lab.join({ ip: at(10), mac: macFor(at(11)) });
    const odd = macFor(at(12));
    await lab.inject(
      ...[at(0), at(255), "0.0.0.0", ...Array(100).fill(at(12))].map((ip) => arp(odd, ip)),
      ...[1, 2, 3, 4, 5, 6, 7].map((n) => dhcpRequest(`da:a1:19:00:00:0${n}`, at(100 + n), "phone")),
    );
    const conflicts = () => lab.home.log("notice").filter(({ note }) => note === "Conflicts::Address_Conflict");
    await eventually(() => conflicts().length > 0 && rowsOf(lab, odd).length > 0);
    await eventually(() => lab.home.log("hosts").length >= 12);
    await monitor.stop();
    expect(conflicts()).toHaveLength(1);
    expect(lab.home.log("hosts").filter(({ ip }) => ip === at(10))).toHaveLength(3);
    expect(lab.home.log("hosts").filter(({ name }) => name === "phone")).toHaveLength(7);
    const mailed = lab.home.log("notice").filter(({ actions }) => actions.includes("ACTION_EMAIL"));
    expect(mailed.filter(({ msg }) => msg.includes("phone"))).toHaveLength(1);
    expect(JSON.parse((await lab.run(["hosts", odd, "--json"])).stdout)).toMatchObject([{ ips: [at(12)] }]);
  });

  test("odd names reach scripts, logs, the store and the terminal as text", async (context) => {
    const script = `import { on, print } from "lanwarden";
      on("host_new", ({ host }) => host.baseline || print(JSON.stringify(host.name)));`;
    const lab = await newLab(context, { files: { "site/local.ts": script } });
    const texts = ["12345", `"it's"`, "<b>", "-", "(empty)", "a\tb", "a\r\n#b", "a\0b", "\x1b[2J", "x".repeat(255)];
    const sent = [...texts, Buffer.from([0x61, 0xff, 0x62])];
    const names = [...texts, "a\udcffb"];
    const monitor = await lab.monitor();
    await lab.inject(...sent.map((name, i) => dhcpRequest(macFor(at(50 + i)), at(50 + i), name)));
    await eventually(() => monitor.stdout.split("\n").length > sent.length);
    await monitor.stop();
    const printed = monitor.stdout.trimEnd().split("\n");
    expect(printed.map((line) => JSON.parse(line))).toEqual(names);
    expect(lab.home.log("hosts")).toHaveLength(names.length + 1);
    const [json, ...tables] = await Promise.all(
      [["hosts", "--json"], ["hosts"], ["history", "--changes"]].map((args) => lab.run(args)),
    );
    expect(JSON.parse(json.stdout).map(({ name }) => name)).toEqual([undefined, ...names]);
    for (const { stdout } of tables) expect(stdout).toMatch(new RegExp(`^([ -~]+\n){${names.length + 2}}$`));
  });

  test("scripts look hosts up, have an address probed, and see edits made while running and not", async (context) => {
    const script = `import { Hosts, on, print } from "lanwarden";
      on("host_edited", ({ host }) => {
        const { name, approved } = Hosts.get(host.mac.toUpperCase());
        print("edited", name, approved, Hosts.all().length, Hosts.get("nobody"), Hosts.matches(host, "print*"));
        print("probe", Hosts.probe("192.168.1.16/28"), Hosts.probe("192.168.2.1"));
      });`;
    const lab = await newLab(context, { files: { "site/local.ts": script } });
    lab.join(at(10));
    const monitor = await lab.monitor(set("interval: 1h"));
    lab.join(at(20));
    expect((await lab.run(["label", at(10), "printer"])).stdout).toBe(`labelled ${at(10)} (printer, Apple, Inc.)\n`);
    await eventually(() => rowsOf(lab, macFor(at(20))).length > 0);
    await monitor.stop();
    expect(monitor.stdout).toBe("edited printer false 2 undefined true\nprobe true false\n");
    await lab.run(["approve", "printer"]);
    expect((await lab.run(["run", lab.cidr, "--once"])).stdout).toContain("edited printer true 3");
  });
});
