// A LAN of real kernel hosts. The monitor's machine has lan0; the other end of that cable is "wire", in the
// namespace "lan", where each host is a macvlan with its own MAC.
import { shipped } from "../../src/paths.ts";
import { formatIpv4 } from "../../src/values/addr.ts";
import { formatMac } from "../../src/values/mac.ts";
import { ipv4Range } from "../../src/values/subnet.ts";
import { type Files, Folder } from "./folder.ts";
import { Namespaces } from "./namespaces.ts";
import { Process, type ProcessOptions } from "./process.ts";

export const CLI = shipped("dist", "cli.js");
export const AGENT = shipped("dist", ".lab-agent.js");
export const MONITOR_MAC = "00:00:5e:00:53:02";

export interface LabOptions {
  cidr?: string;
  ipv6?: boolean;
  /** The home's files. */
  files?: Files;
}

export interface RunOptions extends ProcessOptions {
  /** With no capability, as an ordinary user has none. */
  unprivileged?: boolean;
  namespace?: string;
}

/** An Apple MAC that ends like the address. */
export const macFor = (ip: string) =>
  `00:1b:63:${ip
    .split(".")
    .slice(1)
    .map((octet) => Number(octet).toString(16).padStart(2, "0"))
    .join(":")}`;

export class Lab {
  readonly home: Folder;
  readonly cidr: string;
  readonly #endings: (() => unknown)[] = [];
  #injector: Promise<Process> | undefined;
  #count = 0;

  private constructor(
    readonly namespaces: Namespaces,
    { cidr = "192.168.1.0/24", ipv6 = false, files }: LabOptions,
  ) {
    this.home = new Folder(files);
    this.cidr = cidr;
    const set = (name: string, value: number) => `echo ${value} > /proc/sys/net/${name}`;
    const common = `[ ! -d /proc/sys/net/ipv6 ] || { ${set("ipv6/conf/default/disable_ipv6", +!ipv6)}; ${set("ipv6/conf/default/accept_dad", 0)}; }`;
    this.sh(`${common}; ip netns add lan`);
    this.sh(
      `${common}; ${set("ipv4/conf/all/arp_ignore", 1)}; ${set("ipv4/conf/all/arp_announce", 2)}; ${set("ipv4/conf/all/rp_filter", 0)}; ${set("ipv4/conf/default/rp_filter", 0)}; ip link set lo up`,
      "lan",
    );
    this.plugIn();
  }

  static async create(options: LabOptions = {}) {
    return new Lab(await Namespaces.create(), options);
  }

  /** The network's nth address. The monitor has the second. */
  address(n: number) {
    return formatIpv4(ipv4Range(this.cidr).first + n);
  }

  sh(script: string, namespace?: string) {
    return this.namespaces.sh(script, namespace);
  }

  /** Makes the cable, as after `ip link del lan0`, which takes the hosts with it. */
  plugIn() {
    this.sh(`ip link add name lan0 address ${MONITOR_MAC} type veth peer name wire netns lan
      ip -n lan link set wire addrgenmode none up 2>/dev/null || ip -n lan link set wire up
      ip addr add ${this.address(2)}/${this.cidr.split("/")[1]} dev lan0
      ip link set lan0 up`);
  }

  /** Adds hosts, which say nothing until they are asked. */
  join(...hosts: (string | { ip: string; mac: string })[]) {
    const lines = hosts.flatMap((host) => {
      const { ip, mac } = typeof host === "string" ? { ip: host, mac: macFor(host) } : host;
      const name = linkName(mac);
      return [
        `link add link wire name ${name} address ${mac} type macvlan mode bridge`,
        `addr add ${ip}/${this.cidr.split("/")[1]} dev ${name}`,
        `link set ${name} up`,
      ];
    });
    this.sh(`ip -batch - <<END\n${lines.join("\n")}\nEND`, "lan");
  }

  /** Takes a MAC, or the address that the host joined with. */
  leave(host: string) {
    this.sh(`ip link del ${linkName(host.includes(":") ? host : macFor(host))}`, "lan");
  }

  /** Adds a host with a namespace of its own, whose link is eth0, for programs to run on. */
  machine(name: string, mac: string, ip?: string) {
    this.sh(
      `ip netns add ${name}; ip -n lan link add link wire name ${linkName(mac)} address ${mac} netns ${name} type macvlan mode bridge`,
    );
    const address = ip ? `ip addr add ${ip}/${this.cidr.split("/")[1]} dev eth0` : "";
    this.sh(`ip link set ${linkName(mac)} name eth0 up; ip link set lo up; ${address}`, name);
  }

  /** Adds a router at the first address, with a /24 behind it whose hosts share the namespace "far". */
  route(prefix: string, hosts: number[]) {
    this.machine("router", macFor(this.address(1)), this.address(1));
    this.sh(
      `ip netns add far; ip -n router link add name eth1 type veth peer name eth0 netns far; ip route add ${prefix}.0/24 via ${this.address(1)}`,
    );
    this.sh(
      `ip addr add ${prefix}.1/24 dev eth1; ip link set eth1 up; echo 1 > /proc/sys/net/ipv4/ip_forward`,
      "router",
    );
    this.sh(
      `${hosts.map((n) => `ip addr add ${prefix}.${n}/24 dev eth0`).join("\n")}\nip link set eth0 up; ip route add default via ${prefix}.1`,
      "far",
    );
  }

  /** Starts a program, which ends with the lab at the latest. */
  spawn(command: string[], { unprivileged, namespace, cwd = this.home.root, ...options }: RunOptions = {}) {
    const drop = unprivileged ? ["--bounding-set=-all", "--inh-caps=-all"] : [];
    const child = new Process(this.namespaces.enter([...drop, ...command], namespace, cwd), options);
    this.#endings.push(() => child.stop("SIGKILL"));
    return child;
  }

  start(args: string[], options?: RunOptions) {
    return this.spawn([process.execPath, CLI, ...args], options);
  }

  run(args: string[], options?: RunOptions) {
    return this.start(args, options).ended;
  }

  /** Starts the monitor on the lab's network, and waits for its first sweep. */
  async monitor(args: string[] = [], options?: RunOptions) {
    const monitor = this.start(["run", this.cidr, ...args], options);
    await monitor.says('"event":"sweep_done"');
    return monitor;
  }

  /** Puts frames on the wire. */
  async inject(...frames: Buffer[]) {
    this.#injector ??= this.#agent(["frames", "wire"], { namespace: "lan", input: null });
    (await this.#injector).child.stdin?.write(frames.map((frame) => `${frame.toString("hex")}\n`).join(""));
  }

  /** Listens on the wire, and returns what gives the frames that the monitor's machine has sent since. */
  async tap() {
    const tap = await this.#agent(["tap", "wire"], { namespace: "lan" });
    const frames = () =>
      tap.stdout
        .split("\n")
        .slice(1, -1)
        .map((line) => line.split(" "));
    return () =>
      frames()
        .map(([time, hex]) => ({ time: Number(time), bytes: Buffer.from(hex, "hex") }))
        .filter(({ bytes }) => formatMac(bytes, 6) === MONITOR_MAC);
  }

  /** Starts a mail server on the monitor's loopback. `settings` are the flags that use it. */
  async smtp(port = 2525) {
    const path = this.home.path(`.smtp-${this.#count++}`);
    const server = await (await import("./smtp.ts")).startSmtp(path);
    const relay = await this.#agent(["relay", String(port), path]);
    this.#endings.push(server.close);
    const settings = ["--set", `mail={to: admin@example.org, smtp: {host: 127.0.0.1, port: ${port}, security: none}}`];
    return { ...server, settings, close: () => relay.stop("SIGKILL") };
  }

  /** Makes a port of the monitor's loopback reachable on this process's loopback, and gives the port there. */
  async expose(port: number, outer = 0) {
    const path = this.home.path(`.port-${this.#count++}`);
    await this.#agent(["relay", path, String(port)]);
    const relay = new Process([process.execPath, AGENT, "relay", String(outer), path]);
    this.#endings.push(() => relay.stop("SIGKILL"));
    await relay.says("ready");
    return Number(relay.stdout.split(" ")[1]);
  }

  async close() {
    await Promise.all(this.#endings.splice(0).map((end) => end()));
    this.namespaces.close();
    this.home.remove();
  }

  async #agent(args: string[], options?: RunOptions) {
    const agent = this.spawn([process.execPath, AGENT, ...args], options);
    await agent.says("ready");
    return agent;
  }
}

const linkName = (mac: string) => `h${mac.replaceAll(":", "")}`;
