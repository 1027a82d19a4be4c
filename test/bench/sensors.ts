// Simulated sensors: real links and frames, with made-up sightings. Arguments: hosts, rounds, and the tokens.
import { randomUUID } from "node:crypto";
import { parseToken } from "../../src/cluster/credentials.ts";
import { Link } from "../../src/cluster/member/link.ts";
import { TOPICS } from "../../src/cluster/wire/frames.ts";
import { wallClock } from "../../src/engine/clock.ts";
import { macFor } from "../lab/lab.ts";

const [hosts, rounds] = process.argv.slice(2, 4).map(Number);
const tokens = process.argv.slice(4);
const [BATCH, WINDOW] = [500, 8];
const each = hosts / tokens.length;

/** Resolves once its link is up, with what sends so many rounds and waits until all is acknowledged. */
async function sensor(token: string, site: number) {
  const ticket = parseToken(token);
  const spool = randomUUID();
  let [sent, acknowledged, last, pulses] = [0, 0, 0, 0];
  let wake = () => {};
  const link = new Link(
    ticket,
    { high_water_mark: 1000, linger: 0, max_frame: 1 << 25 },
    [TOPICS.node(ticket.name)],
    wallClock,
    {
      report: () => ({ part: "node", targets: [], exclude: [], lost: [], spooled: 0 }),
      frame(_, frame) {
        if (frame.kind === "ack") acknowledged = frame.seq;
        if (frame.kind === "pulse") pulses++;
        wake();
      },
      fault: console.error,
    },
  );
  const news = () => new Promise<void>((resolve) => (wake = resolve));
  while (pulses < 3) await news();
  return async (count: number) => {
    for (last += (count * each) / BATCH; acknowledged < last; await news()) {
      for (; sent < last && sent - acknowledged < WINDOW; sent++) {
        const items = Array.from({ length: BATCH }, (_, i) => {
          const n = (sent * BATCH + i) % each;
          const ip = `10.0.${n >> 8}.${n & 255}`;
          return {
            is: "sighting",
            sighting: {
              time: Date.now() / 1000,
              segment: "lan0",
              method: "arp",
              ip,
              mac: macFor(`10.${site}.${n >> 8}.${n & 255}`),
            },
          };
        });
        link.send({
          kind: "batch",
          spool,
          seq: sent + 1,
          first: acknowledged + 1,
          items: [{ is: "sweeping", scopes: [{ segment: "lan0" }] }, ...items],
        });
      }
    }
  };
}

const sensors = await Promise.all(tokens.map(sensor));
const seconds: number[] = [];
for (const count of [1, rounds]) {
  const start = performance.now();
  await Promise.all(sensors.map((send) => send(count)));
  seconds.push((performance.now() - start) / 1000);
}
console.log(JSON.stringify(seconds));
process.exit();
