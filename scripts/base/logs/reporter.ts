import type { Report } from "../../../src/protocol/report.ts";
import { createStream } from "../log/registry.ts";
import { t } from "../types.ts";

export const reporterLog = createStream(
  "Reporter::LOG",
  {
    ts: t.time.doc("When it was reported."),
    level: t.enum.doc("`Reporter::INFO`, `Reporter::WARNING` or `Reporter::ERROR`."),
    message: t.string.doc("What happened."),
    location: t.string.optional().doc("The script or input file, and its line."),
  },
  { doc: "Faults of scripts, problems with inputs, and what lanwarden has to say about itself." },
);

export function logReport({ level, message, location }: Report, ts: number): void {
  reporterLog.write({ ts, level: `Reporter::${level.toUpperCase()}`, message, location });
}
