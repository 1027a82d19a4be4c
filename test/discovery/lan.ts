// What the discovery tests do with a lab.
import type { TestContext } from "vitest";
import type { Host } from "../../src/protocol/events.ts";
import { formatIpv4 } from "../../src/values/addr.ts";
import type { Lab, LabOptions, RunOptions } from "../lab/lab.ts";
import { eventually, newLab } from "../support.ts";

export const USERS = [
  ["root", { unprivileged: false }],
  ["an ordinary user", { unprivileged: true }],
] as const;

/** Makes lanwarden take the path of macOS and the BSDs, with Linux's own arp and ping. */
export const DARWIN = {
  env: { NODE_OPTIONS: "--import=data:text/javascript,Object.defineProperty(process,'platform',{value:'darwin'})" },
};

/** Flags for settings below `discovery`. */
export const settings = (values: Record<string, unknown>) =>
  Object.entries(values).flatMap(([key, value]) => ["--set", `discovery.${key}=${JSON.stringify(value)}`]);

export const NO_NAMES = settings({ ask_names: false, reverse_dns: false });

/** A lab whose name server is the one given, and not this machine's. By default nothing listens there. */
export async function newLan(
  context: TestContext,
  { dns = "127.0.0.1", ...options }: LabOptions & { dns?: string } = {},
) {
  // Small, since all namespaces share the limit on neighbour table entries.
  const lab = await newLab(context, { cidr: "192.168.1.0/27", ...options });
  lab.sh(`file=$(readlink -m /etc/resolv.conf)
    case $file in /run/*) mkdir -p "$(dirname "$file")"; touch "$file";; esac
    echo nameserver ${dns} > /run/lab-resolv.conf; mount --bind /run/lab-resolv.conf "$file"`);
  return lab;
}

export async function scan(lab: Lab, args: string[], options?: RunOptions) {
  const result = await lab.run(["scan", "--json", ...args], options);
  const hosts: Host[] = JSON.parse(result.stdout || "[]");
  return { ...result, hosts, ips: hosts.map(({ ip }) => ip) };
}

export async function states(lab: Lab) {
  const hosts: Host[] = JSON.parse((await lab.run(["hosts", "--json"])).stdout);
  return Object.fromEntries(hosts.map(({ ip, state }) => [ip, state]));
}

/** Adds nftables rules to one hook of a namespace. */
export const firewall = (lab: Lab, hook: string, rules: string, namespace?: string) =>
  lab.sh(
    `nft 'add table ip lab; add chain ip lab ${hook} { type filter hook ${hook} priority 0; ${rules}; }'`,
    namespace,
  );

function describeFrame(bytes: Buffer) {
  const type = bytes.readUInt16BE(12);
  if (type === 0x0806) return { kind: bytes[21] === 1 ? "arp" : "arp reply", to: formatIpv4(bytes.readUInt32BE(38)) };
  if (type !== 0x0800) return { kind: `icmpv6 ${bytes[54]}`, to: bytes.toString("hex", 38, 54) };
  const to = formatIpv4(bytes.readUInt32BE(30));
  if (bytes[23] === 1) return { kind: "icmp", to };
  const [kind, header] = bytes[23] === 6 ? ["tcp", (bytes[46] >> 4) * 4] : ["udp", 8];
  return { kind, to, port: bytes.readUInt16BE(36), payload: bytes.readUInt16BE(16) - 20 - header };
}

/** Returns what gives all that the monitor's machine has sent. It may be called once. */
export async function record(lab: Lab) {
  const tap = await lab.tap();
  return async () => {
    // Frames arrive in order, so all are there once this one is.
    const marker = "198.51.100.1";
    lab.sh(`ip route add ${marker} dev lan0; bash -c 'echo > /dev/udp/${marker}/9'`);
    const frames = () => tap().map(({ bytes }) => describeFrame(bytes));
    await eventually(() => frames().some(({ to }) => to === marker));
    return frames().filter(({ to }) => to !== marker);
  };
}
