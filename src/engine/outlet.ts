// What every run does with the scripts' results and the stages' troubles: print, report and log them.
import type { Logs } from "../logging/logs.ts";
import type { Diagnostics, Level, Report } from "../protocol/report.ts";
import type { Results } from "../scripting/sandbox.ts";
import { printableLines } from "../values/text.ts";
import type { Policy } from "./policy.ts";

/** Past this many waiting messages, reports reach only the console. */
const MAX_BACKLOG = 20_000;

/** Where a run talks to the person who started it. */
export interface Console {
  /** `details` are for programs; the message says the same to people. */
  say(level: Level, message: string, details?: object): void;
  /** Lines that scripts have printed, each ending in a line feed. */
  print(text: string): void;
}

export function sayReport(console: Console, { level, message, location }: Report): void {
  console.say(level, location ? `${location}: ${message}` : message, { location });
}

/** Tells the console at once, and the scripts, which write reporter.log and notice.log, in their turn. */
export function createDiagnostics(console: Console, policy: () => Policy): Diagnostics {
  return {
    report(report) {
      sayReport(console, report);
      if (policy().backlog < MAX_BACKLOG) policy().send({ kind: "report", report });
    },
    notice(notice) {
      console.say(notice.note.endsWith("_Back") ? "info" : "warning", notice.msg, { note: notice.note });
      if (policy().backlog < 2 * MAX_BACKLOG) policy().send({ kind: "notice", notice });
    },
  };
}

export function showAndLog({ effects, rows }: Results, console: Console, logs: Pick<Logs, "declare" | "write">): void {
  let printed = "";
  for (const effect of effects) {
    if (effect.kind === "print") printed += `${printableLines(effect.text)}\n`;
    else if (effect.kind === "report") sayReport(console, effect.report);
    else if (effect.kind === "log_target") logs.declare(effect.target);
  }
  if (printed) console.print(printed);
  if (rows.length > 0) logs.write(rows);
}
