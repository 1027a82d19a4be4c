import { formatInterval } from "./values/interval.ts";
import { formatSize } from "./values/size.ts";
import { printable, shorten } from "./values/text.ts";

export interface ProgramOptions {
  seconds: number;
  cwd?: string;
  input?: Buffer;
  signal?: AbortSignal;
  /** The most output that is taken. By default 1 MB. */
  maxBytes?: number;
}

/** A program did not end well. The message names it and says how. */
export class ProgramError extends Error {
  constructor(
    message: string,
    readonly exitCode: number | undefined,
    readonly output: string,
  ) {
    super(message);
  }
}

/** Runs a program without a shell and gives its output. */
export async function runProgram([program = "", ...args]: readonly string[], options: ProgramOptions): Promise<Buffer> {
  const { execa } = await import("execa");
  const { seconds, cwd, input, signal, maxBytes = 1 << 20 } = options;
  const child = execa(program, args, {
    cwd,
    ...(input ? { input } : { stdin: "ignore" }),
    timeout: seconds * 1000,
    cancelSignal: signal,
    forceKillAfterDelay: 1000,
    maxBuffer: maxBytes,
    encoding: "buffer",
    stripFinalNewline: false,
    reject: false,
  });
  // A program's own children can hold its pipes open for long after it has been ended.
  const giveUp = setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe?.destroy()), seconds * 1000 + 1500);
  const result = await child.finally(() => clearTimeout(giveUp));
  if (!result.failed) return Buffer.from(result.stdout.buffer, result.stdout.byteOffset, result.stdout.length);
  let how = `ended with ${result.signal ?? `status ${result.exitCode}`}`;
  if (result.timedOut) how = `did not end within ${formatInterval(seconds)}`;
  else if (result.isMaxBuffer) how = `wrote more than ${formatSize(maxBytes)}`;
  else if (result.code === "ENOENT") how = "was not found";
  else if (result.code === "EACCES") how = "may not be run";
  const said = Buffer.from(result.stderr ?? [])
    .toString()
    .trim()
    .split("\n")
    .at(-1);
  throw new ProgramError(
    `${program} ${how}${said ? `: ${printable(shorten(said, 200))}` : ""}`,
    result.exitCode,
    Buffer.from(result.stdout ?? []).toString(),
  );
}
