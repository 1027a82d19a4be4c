// What `doctor` can tell of the last crash.
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatTime } from "../values/time.ts";

/** It is there while a monitor runs, and after one that did not stop properly. */
const marker = (state: string): string => join(state, "running");
export const crashFile = (state: string): string => join(state, "last-crash.txt");

function unclean(state: string): string {
  const started = formatTime(statSync(marker(state)).mtimeMs / 1000);
  return `the monitor that started at ${started} was killed, ran out of memory or lost power`;
}

function write(file: string, text: string): void {
  try {
    writeFileSync(file, text);
  } catch {
    // On a full disk there are more pressing things to report.
  }
}

/** The caller must hold the state's lock. It returns what to call after a proper stop. */
export function recordCrashes(state: string): () => void {
  if (existsSync(marker(state))) write(crashFile(state), `${unclean(state)}\n`);
  write(marker(state), "");
  const clear = (): void => rmSync(marker(state), { force: true });
  process.on("uncaughtExceptionMonitor", (error) => {
    write(crashFile(state), `the monitor crashed at ${formatTime(Date.now() / 1000)}: ${error?.stack ?? error}\n`);
    clear();
  });
  return clear;
}

/** One line. A crash more than a week ago is no news. */
export function lastCrash(state: string, isRunning: boolean): string | undefined {
  if (!isRunning && existsSync(marker(state))) return unclean(state);
  const stats = statSync(crashFile(state), { throwIfNoEntry: false });
  return stats && Date.now() - stats.mtimeMs < 7 * 86400_000
    ? readFileSync(crashFile(state), "utf8").split("\n")[0]
    : undefined;
}
