// What tests share. All that is made here is cleaned up when its test ends.
import { onTestFinished, type TestContext } from "vitest";
import { type Files, Folder } from "./lab/folder.ts";
import { CLI, Lab, type LabOptions } from "./lab/lab.ts";
import { NO_LAB } from "./lab/namespaces.ts";
import { Process, type ProcessOptions } from "./lab/process.ts";

export { eventually } from "./lab/process.ts";

/** For fast-check: the same cases every time, and many more of them when FUZZ_RUNS is set. */
export const SEEDED = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 200) };

/** Skips the test for this reason, if there is one. In CI nothing may skip. */
export function unless({ skip }: Pick<TestContext, "skip">, reason: string | undefined | false) {
  if (reason && process.env.CI) throw new Error(reason);
  if (reason) skip(reason);
}

export async function newLab(context: Pick<TestContext, "skip" | "onTestFinished">, options?: LabOptions) {
  unless(context, NO_LAB);
  const lab = await Lab.create(options);
  context.onTestFinished(() => lab.close());
  return lab;
}

/** A home whose commands run in an empty network namespace. Those that send packets need a Lab. */
export class TestHome extends Folder {
  readonly #children: Process[] = [];

  start(args: string[], options?: ProcessOptions) {
    if (NO_LAB && /^(run|scan|doctor)$/.test(args[0])) throw new Error(NO_LAB);
    const child = new Process([...(NO_LAB ? [] : ["unshare", "-rn"]), process.execPath, CLI, ...args], {
      cwd: this.root,
      ...options,
    });
    this.#children.push(child);
    return child;
  }

  run(args: string[], options?: ProcessOptions) {
    return this.start(args, options).ended;
  }

  /** Runs a script, which may use the whole API without importing it. Its lines keep their numbers. */
  exec(script: string, ...args: string[]) {
    const names =
      "Hosts, Input, Log, Metrics, Notice, Options, State, STOP, SubnetMap, emit, every, hook, now, on, print, schedule, t";
    this.write({ "main.ts": `import { ${names} } from "lanwarden"; ${script}` });
    return this.run(["exec", "main.ts", ...args]);
  }

  async close() {
    await Promise.all(this.#children.map((child) => child.stop("SIGKILL")));
    this.remove();
  }
}

/** In a concurrent test, pass its context. */
export function newHome(files?: Files, context: Pick<TestContext, "onTestFinished"> = { onTestFinished }) {
  const home = new TestHome(files);
  context.onTestFinished(() => home.close());
  return home;
}
