import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { ENVIRONMENT } from "./namespaces.ts";

/** Asks until the answer is truthy, and gives it. */
export async function eventually<T>(ask: () => T | Promise<T>, what: () => string = () => String(ask), seconds = 45) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await setTimeout(25)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`gave up waiting for ${what()}`);
}

export interface ProcessOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** Its whole stdin. With `null` that stays open. */
  input?: string | Buffer | null;
}

/** A child with its output gathered. */
export class Process {
  stdout = "";
  stderr = "";
  #isOver = false;
  readonly child: ChildProcess;
  readonly ended: Promise<{ code: number | null; stdout: string; stderr: string }>;

  constructor([program, ...args]: string[], { cwd, env, input = "" }: ProcessOptions = {}) {
    const child = spawn(program, args, { cwd, env: { ...ENVIRONMENT, ...env } });
    this.child = child;
    child.stdout.setEncoding("utf8").on("data", (text) => (this.stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (this.stderr += text));
    child.stdin.on("error", () => {});
    if (input !== null) child.stdin.end(input);
    child.on("close", () => (this.#isOver = true));
    this.ended = new Promise((resolve, reject) =>
      child.on("error", reject).on("close", (code) => resolve({ code, stdout: this.stdout, stderr: this.stderr })),
    );
  }

  /** Waits until its stdout or stderr has this. */
  async says(text: string | RegExp, seconds?: number) {
    const has = (output: string) => (typeof text === "string" ? output.includes(text) : text.test(output));
    const what = () => `${text} in:\n${this.stdout.slice(-2000)}\n${this.stderr.slice(-4000)}`;
    await eventually(() => has(this.stdout) || has(this.stderr) || this.#isOver, what, seconds);
    if (!has(this.stdout) && !has(this.stderr)) throw new Error(`it ended without ${what()}`);
  }

  /** The monitor's JSON lines about one event. */
  events(name: string) {
    const lines = this.stderr.split("\n").slice(0, -1);
    return lines
      .filter((line) => line[0] === "{")
      .map((line) => JSON.parse(line))
      .filter(({ event }) => event === name);
  }

  stop(signal: NodeJS.Signals = "SIGTERM") {
    this.child.kill(signal);
    return this.ended;
  }
}
