import { on } from "../events.ts";
import { createStream } from "../log/registry.ts";
import { messageTime } from "../runtime/clock.ts";
import { t } from "../types.ts";

const log = createStream(
  "Weird::LOG",
  {
    ts: t.time.doc("When it was counted."),
    name: t.string.doc("What was wrong, such as `truncated_arp`."),
    segment: t.string.doc("Where the frames were seen."),
    mac: t.mac.optional().doc("The sender of the last of them."),
    count: t.count.doc("How many frames this row stands for."),
  },
  { doc: "Malformed frames: the first of a kind at once, and a count of the others each minute." },
);

on("weird", (weird) => log.write({ ...weird, ts: messageTime() }), { priority: -5 });
