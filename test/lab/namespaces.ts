// Private network namespaces with no uplink. An ordinary user can make them, and they end with this process.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";

const SEARCH_PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
export const ENVIRONMENT = { PATH: SEARCH_PATH, HOME: process.env.HOME, TZ: process.env.TZ };

const probe = spawnSync(
  "unshare",
  ["-rnm", "sh", "-c", "ip link add name a type veth peer name b && ip link add link a name c type macvlan"],
  { env: ENVIRONMENT },
);

/** Why no lab can be built on this machine, if none can. */
export const NO_LAB =
  probe.status === 0
    ? undefined
    : `network namespaces are not available: ${probe.error?.message ?? String(probe.stderr).trim()}`;

export const hasProgram = (name: string) =>
  spawnSync("sh", ["-c", `command -v ${name}`], { env: ENVIRONMENT }).status === 0;

export class Namespaces {
  private constructor(private readonly holder: ReturnType<typeof spawn>) {}

  static async create() {
    if (NO_LAB) throw new Error(NO_LAB);
    // The holder reads its stdin, so it ends when this process does, however that happens.
    const script = "mount -t tmpfs tmpfs /run && ip link set lo up && echo && exec cat";
    const holder = spawn("unshare", ["-rnm", "sh", "-c", script], {
      env: ENVIRONMENT,
      stdio: ["pipe", "pipe", "inherit"],
    });
    await once(holder.stdout, "data");
    return new Namespaces(holder);
  }

  /** A command line that runs in the first namespace, or in one made there with `ip netns add`. */
  enter(command: string[], name?: string, cwd = process.cwd()) {
    const inner = name ? ["nsenter", `--net=/run/netns/${name}`] : [];
    const nsenter = [
      "nsenter",
      `--target=${this.holder.pid}`,
      "--user",
      "--net",
      "--mount",
      "--preserve-credentials",
      `--wd=${cwd}`,
    ];
    return [...nsenter, ...inner, "setpriv", "--pdeathsig=KILL", ...command];
  }

  /** Runs a shell script there, and gives its output. It throws if a line fails. */
  sh(script: string, name?: string) {
    const [program, ...args] = this.enter(["sh", "-e"], name);
    const { status, stdout, stderr } = spawnSync(program, args, {
      env: ENVIRONMENT,
      input: script,
      encoding: "utf8",
      timeout: 60_000,
    });
    if (status !== 0) throw new Error(`${script.slice(0, 500)}\n${stderr}`);
    return stdout;
  }

  close() {
    this.holder.kill();
  }
}
