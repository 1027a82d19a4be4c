import { on } from "../events.ts";
import { createStream } from "../log/registry.ts";
import { messageTime } from "../runtime/clock.ts";
import { t } from "../types.ts";

export const statsLog = createStream(
  "Stats::LOG",
  {
    ts: t.time.doc("When the sweep ended."),
    networks: t.set(t.subnet).doc("What was swept. Empty when lanwarden only listens."),
    duration: t.interval.doc("How long it took."),
    addresses: t.count.doc("How many addresses were asked."),
    answered: t.count.doc("How many of them answered."),
    packets: t.count.doc("How many probes were sent."),
    up: t.count.doc("How many known hosts are up."),
  },
  { doc: "One row for each sweep." },
);

on("sweep_done", (sweep) => statsLog.write({ ...sweep, ts: messageTime() }), { priority: -5 });
