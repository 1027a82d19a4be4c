import { renameSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { parseToken, Roster } from "../../src/cluster/credentials.ts";
import { LogRoute } from "../../src/cluster/log-route.ts";
import { Hub } from "../../src/cluster/manager/hub.ts";
import { Link } from "../../src/cluster/member/link.ts";
import { TOPICS } from "../../src/cluster/wire/frames.ts";
import { VirtualClock } from "../../src/engine/clock.ts";
import { eventually, newHome } from "../support.ts";

/** An address of its own on loopback, so that no port is taken. */
const HOST = `127.77.${(process.pid >> 7) & 255}.${1 + (process.pid & 127)}`;
const ADDRESS = `tcp://${HOST}:25555`;
const TUNING = { high_water_mark: 100, linger: 0, max_frame: 1 << 20, node_timeout: 15 };

test("refused links try again; a damaged invitation costs the others nothing; a brief one is ended", async () => {
  const [home, clock] = [newHome(), new VirtualClock(0)];
  const roster = new Roster(home.root);
  const [heard, refused] = [new Set<string>(), [] as string[]];
  const hub = new Hub(ADDRESS, roster, TUNING, {
    frame: (_, { from }) => heard.add(from),
    logs: ({ from }) => heard.add(`rows of ${from}`),
    refuse: (what) => refused.push(what),
  });
  onTestFinished(() => hub.close());
  const invite = (name: string) => parseToken(roster.invite({ name, role: "sensor" }, ADDRESS));
  const pulses = { a: 0, brief: 0 };
  const connect = (ticket) => {
    const link = new Link(ticket, TUNING, [], clock, {
      report: () => ({ part: "agent", api: 1, standby: false }),
      frame: () => pulses[ticket.name]++,
      fault: (message) => refused.push(message),
    });
    onTestFinished(() => link.close());
  };
  const pulseUntil = (condition: () => boolean) =>
    eventually(() => {
      hub.send(TOPICS.everyone, { kind: "pulse", session: "s", time: 0, loggers: [] });
      return condition();
    });

  const a = invite("a");
  const file = home.path("cluster/nodes/a.json");
  renameSync(file, `${file}.away`);
  await hub.open();
  connect(a);
  const route = new LogRoute(a, TUNING);
  onTestFinished(() => route.close());
  route.choose([{ name: "manager", address: `tcp://${HOST}:25557`, key: a.serverKey, admits: {} }]);
  await eventually(() => refused.length >= 3);
  renameSync(`${file}.away`, file);
  writeFileSync(home.path("cluster/nodes/torn.json"), "{");
  clock.advanceTo(16);
  route.stalled(2);
  route.send({ kind: "batch", spool: "s", seq: 1, first: 1, items: [] });
  await pulseUntil(() => heard.has("a") && heard.has("rows of a"));
  expect(refused).toContainEqual(expect.stringContaining("torn.json is damaged"));

  // Invited and revoked between two readings of the roster.
  connect(invite("brief"));
  await pulseUntil(() => heard.has("brief"));
  roster.revoke("brief");
  await hub.readRoster();
  refused.length = 0;
  heard.clear();
  await pulseUntil(() => heard.has("a") && refused.some((what) => what.includes("not invited")));
  const before = { ...pulses };
  await pulseUntil(() => pulses.a > before.a + 2);
  expect(pulses.brief).toBe(before.brief);

  // A stop while it listens anew leaves no port open.
  roster.revoke("a");
  const last = hub.readRoster();
  hub.close();
  await last;
  const isFree = () =>
    new Promise((resolve) => {
      const server = createServer().on("error", () => resolve(false));
      server.listen(25555, HOST, () => server.close(() => resolve(true)));
    });
  await eventually(isFree);
});
