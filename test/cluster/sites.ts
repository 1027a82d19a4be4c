// A manager in the lab's first namespace, and sites that each have a machine with its own 192.168.1.0/24.
import { type Lab, macFor } from "../lab/lab.ts";
import { eventually, type Process } from "../lab/process.ts";

export const MANAGER_SETTINGS = `
cluster: { listen: "tcp://10.99.0.1:5555", heartbeat: 200ms, node_timeout: 3s }
discovery: { interval: 1s }
`;

export class Sites {
  manager: Process;
  readonly agents: Record<string, Process> = {};
  #count = 0;

  constructor(readonly lab: Lab) {
    lab.sh("ip link del lan0; ip addr add 10.99.0.1/32 dev lo; echo 1 > /proc/sys/net/ipv4/ip_forward");
  }

  async startManager(args: string[] = []) {
    // It listens on a link of its own, so that the uplinks' neighbours are no hosts.
    this.lab.sh(
      "ip link show idle0 >/dev/null 2>&1 || { ip link add name idle0 type veth peer name idle1; ip link set idle0 up; ip link set idle1 up; }",
    );
    this.manager = this.lab.start(["run", "--set", "discovery.listen=idle0", ...args]);
    await this.manager.says("managing a cluster");
  }

  /** Makes a site's machine, and gives its address. */
  build(name: string) {
    const n = ++this.#count;
    const quiet = "[ ! -d /proc/sys/net/ipv6 ] || echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6";
    this.lab.sh(`ip netns add ${name}; ip netns add ${name}-lan`);
    this.lab.sh(
      `${quiet}; echo 1 > /proc/sys/net/ipv4/conf/all/arp_ignore; echo 2 > /proc/sys/net/ipv4/conf/all/arp_announce`,
      `${name}-lan`,
    );
    this.lab.sh(quiet, name);
    this.lab.sh(
      `ip link add name to-${name} type veth peer name uplink netns ${name}; ip addr add 10.99.${n}.1/24 dev to-${name}; ip link set to-${name} up`,
    );
    this.lab.sh(
      `ip link set lo up; ip addr add 10.99.${n}.2/24 dev uplink; ip link set uplink up; ip route add 10.99.0.0/16 via 10.99.${n}.1
      ip link add name lan0 address 00:00:5e:00:53:1${n} type veth peer name wire netns ${name}-lan
      ip addr add 192.168.1.2/24 dev lan0; ip link set lan0 up; ip -n ${name}-lan link set wire up`,
      name,
    );
    return `10.99.${n}.2`;
  }

  async invite(name: string, ...args: string[]) {
    return (await this.lab.run(["cluster", "invite", name, ...args])).stdout.trim();
  }

  startAgent(name: string, args: string[] = [], env = {}) {
    this.agents[name] = this.lab.start(["run", "--home", name, "--set", "discovery.interval=1s", ...args], {
      namespace: name,
      env,
    });
    return this.agents[name];
  }

  /** Builds a site, and joins its sensor. */
  async addSensor(name: string, env = {}) {
    this.build(name);
    await this.startAgent(name, ["192.168.1.0/24", "--join", await this.invite(name)], env).says('"event":"started"');
  }

  join(site: string, ip: string, mac = macFor(ip)) {
    const link = `h${mac.replaceAll(":", "")}`;
    this.lab.sh(
      `ip link add link wire name ${link} address ${mac} type macvlan mode bridge; ip addr add ${ip}/24 dev ${link}; ip link set ${link} up`,
      `${site}-lan`,
    );
  }

  leave(site: string, mac: string) {
    this.lab.sh(`ip link del h${mac.replaceAll(":", "")}`, `${site}-lan`);
  }

  /** Drops all that crosses a site's uplink, and returns what heals that. */
  partition(site: string) {
    const chains = [
      "input priority 0; }\nadd rule inet cut input iifname uplink drop",
      "output priority 0; }\nadd rule inet cut output oifname uplink drop",
    ];
    const rules = chains.map((chain) => `add chain inet cut ${chain.split(" ")[0]} { type filter hook ${chain}`);
    this.lab.sh(`nft -f - <<END\nadd table inet cut\n${rules.join("\n")}\nEND`, site);
    return () => this.lab.sh("nft delete table inet cut", site);
  }

  /** The process of a site's node, which its agent has started. */
  nodePid(site: string) {
    return Number(/process (\d+)/.exec(this.agents[site].events("started").at(-1).msg)[1]);
  }

  async json(...args: string[]) {
    return JSON.parse((await this.lab.run([...args, "--json"])).stdout || "[]");
  }

  /** Waits until the manager has had the first sweep of so many sites. */
  async baselines(count: number) {
    await eventually(
      () => this.manager.events("host_new").filter(({ host }) => host.method === "self").length === count,
      () => this.manager.stderr,
    );
    await eventually(async () => (await this.json("notices", "--note", "Baseline")).length > 0);
  }
}
