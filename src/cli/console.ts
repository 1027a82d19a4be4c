// How commands talk: diagnostics on stderr, and what scripts print on stdout.
import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import { styleText } from "node:util";
import type { Console } from "../engine/outlet.ts";
import type { Level } from "../protocol/report.ts";
import { printable } from "../values/text.ts";
import { localParts } from "../values/time.ts";

const print = (text: string): void => void process.stdout.write(text);

function tint(colour: "dim" | "yellow" | "red", text: string): string {
  return process.stderr.isTTY && process.stderr.hasColors() ? styleText(colour, text) : text;
}

function line(level: Level, message: string): string {
  const label = level === "info" ? "" : tint(level === "error" ? "red" : "yellow", `${level}: `);
  return `${label}${printable(message)}\n`;
}

/** For commands that run briefly. */
export const plainConsole: Console = {
  print,
  say: (level, message) => void process.stderr.write(line(level, message)),
};

/** For the monitor: lines with the time on a terminal, and pino's JSON elsewhere. */
export async function monitorConsole(): Promise<Console> {
  if (process.stderr.isTTY) {
    const time = (): string => tint("dim", localParts(Date.now() / 1000).clock);
    return { print, say: (level, message) => void process.stderr.write(`${time()} ${line(level, message)}`) };
  }
  const { pino } = await import("pino");
  const logger = pino({ name: "lanwarden" }, process.stderr);
  return {
    print,
    say: (level, message, details = {}) => logger[level === "warning" ? "warn" : level](details, printable(message)),
  };
}

/** Calls `stop` at the first SIGINT or SIGTERM. A later one ends the process at once. */
export function onStopSignal(stop: () => void): void {
  let first: number | undefined;
  const handle = (): void => {
    // npm passes on the Ctrl-C that the terminal has sent to both of us.
    if (first !== undefined && performance.now() - first > 1000) process.exit(1);
    if (first !== undefined) return;
    first = performance.now();
    stop();
  };
  process.on("SIGINT", handle).on("SIGTERM", handle);
}

/** Calls `action` at a SIGHUP, unless that says that the terminal is gone: then the process stops as at a SIGTERM. */
export function onHangUp(action: () => void): void {
  const terminals = [0, 1, 2].filter(isatty);
  const gone = (): number[] => terminals.filter((descriptor) => !isatty(descriptor));
  process.on("SIGHUP", () => (gone().includes(2) ? process.kill(process.pid, "SIGTERM") : action()));
  process.on("exit", () => {
    // Node crashes as it restores the mode of a terminal that is gone.
    for (const descriptor of gone()) closeSync(descriptor);
  });
}

/** How to type a command, for the way this process was started. */
export function commandLine(command: string): string {
  if (!process.env.npm_command) return `lanwarden ${command}`;
  return command === "run" && process.env.npm_lifecycle_event === "start" ? "npm start --" : `npx lanwarden ${command}`;
}
