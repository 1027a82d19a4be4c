import { readFileSync } from "node:fs";
import { CLI, type Lab } from "../lab/lab.ts";

export interface Figure {
  seconds?: number;
  megabytes?: number;
}

export interface Result extends Figure {
  /** What it is compared with. */
  peers?: string;
  target: string;
  /** Absent where no target applies. */
  met?: boolean;
  remark?: string;
}

export interface Setting {
  /** 1, or 10 for ten times the usual size. */
  scale: number;
  runs: number;
  /** G, in seconds. */
  unit: number;
}

export type Workload = (setting: Setting) => Promise<Result>;

export const lanwarden = (...args: string[]) => [process.execPath, CLI, ...args];
export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const show = ({ seconds, megabytes }: Figure) =>
  [seconds && `${seconds.toFixed(2)} s`, megabytes && `${megabytes.toFixed(0)} MB`].filter(Boolean).join(", ");

export function check(what: string, actual: unknown, expected: unknown) {
  if (actual !== expected) throw new Error(`${what} is ${actual}, not ${expected}`);
}

/** The median time and peak memory of a whole process, whose stdout goes to the file "stdout". */
export async function measure(lab: Lab, command: string[], runs: number, before = "true", input = "/dev/null") {
  const samples: number[][] = [];
  for (let run = 0; run < runs; run++) {
    const script = `${before}; start=$EPOCHREALTIME; /usr/bin/time -f %M -o peak timeout --foreground 300 "$@" < ${input} > stdout && echo $start $EPOCHREALTIME`;
    const { code, stdout, stderr } = await lab.spawn(["bash", "-c", script, "-", ...command]).ended;
    if (code !== 0) throw new Error(`${command.join(" ")} failed: ${stderr.slice(-2000)}`);
    const [start, end] = stdout.split(" ").map(Number);
    samples.push([end - start, Number(lab.home.read("peak")) / 1024]);
  }
  return {
    seconds: median(samples.map(([seconds]) => seconds)),
    megabytes: median(samples.map(([, megabytes]) => megabytes)),
  };
}

/** Of a running process. */
export function usage(pid: number) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const megabytes = (name: string) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]) / 1024;
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8")
    .replace(/.*\) /, "")
    .split(" ")
    .slice(11, 13)
    .map(Number);
  return { resident: megabytes("VmRSS"), peak: megabytes("VmHWM"), processor: (user + system) / 100 };
}
