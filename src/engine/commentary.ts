// What the console says of the engine's events.
import type { Host, TimedEvent } from "../protocol/events.ts";
import { formatInterval } from "../values/interval.ts";
import { plural } from "../values/text.ts";
import type { Console } from "./outlet.ts";

const WORDS: Record<string, string> = {
  host_new: "new",
  host_up: "up",
  host_down: "down",
  ip_changed: "moved",
  mac_changed: "took over",
  name_changed: "renamed",
};

function describe({ ip = "-", mac = "-", name, vendor, random_mac }: Host): string {
  const maker = vendor ?? (random_mac ? "randomised MAC" : undefined);
  return `${ip.padEnd(15)}  ${mac.padEnd(17)}  ${[name, maker && `(${maker})`].filter(Boolean).join(" ")}`.trimEnd();
}

/** Every change to a host gets a line. Of the sweeps only the first does: stats.log has the others. */
export function createCommentary(console: Console): (event: TimedEvent) => void {
  let swept = false;
  return ({ name, payload }) => {
    if (name === "sweep_done" && !swept) {
      swept = true;
      const { networks, answered, addresses, duration, up } = payload;
      const message = `${answered} of ${plural(addresses, "address", "addresses")} answered in ${formatInterval(duration)}`;
      const summary = `${plural(up, "host is", "hosts are")} up`;
      console.say("info", networks.length > 0 ? `${message}; ${summary}` : summary, { event: name, up });
    }
    if (!("host" in payload) || !WORDS[name]) return;
    const previous = "previous" in payload ? payload.previous : undefined;
    const line = `${WORDS[name]?.padEnd(9)} ${describe(payload.host)}${previous ? `, was ${previous}` : ""}`;
    console.say("info", line, { event: name, ...payload });
  };
}
