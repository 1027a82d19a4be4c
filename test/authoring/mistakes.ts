// Compiled by types.test.ts with the types that `init` writes. Each line after an expected error must not compile.
import { emit, type Host, Hosts, hook, Input, Log, Notice, Options, on, STOP, State, schedule, t } from "lanwarden";
import { options as newHosts } from "lanwarden/policy/new-hosts";
import { test } from "lanwarden/test";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is =
  <Expected>() =>
  <Actual>(_value: Actual, ..._wrong: Same<Actual, Expected> extends true ? [] : [never]) => {};

declare module "lanwarden" {
  interface Events {
    badge_seen: { host: Host; door: number };
  }
  interface Actions {
    ticket: true;
  }
}

on("host_new", ({ host }) => is<string | undefined>()(host.mac));
on("ip_changed", ({ previous }) => is<string>()(previous));
// @ts-expect-error: no such event
on("new_host", () => {});
// @ts-expect-error: another event's field
on("host_new", ({ previous }) => previous);
// @ts-expect-error: a host may have no name
on("host_new", ({ host }) => host.name.length);

on("badge_seen", ({ host, door }) => {
  is<number>()(door);
  emit("badge_seen", { host, door });
  // @ts-expect-error: a wrong type in one's own event
  emit("badge_seen", { host, door: "front" });
  // @ts-expect-error: no payload
  emit("badge_seen");
});

const assets = Input.table({
  source: "assets.csv",
  key: { mac: t.mac },
  value: { owner: t.string, room: t.string.optional(), floor: t.count.default(0), tags: t.set(t.string) },
  onChange: ({ key }) => is<string>()(key),
});
for (const [mac, row] of assets) {
  is<string>()(mac);
  is<string | undefined>()(row.room);
  is<number>()(row.floor);
  is<ReadonlySet<string>>()(row.tags);
  // @ts-expect-error: no such column
  row.onwer;
  // @ts-expect-error: rows are read-only
  row.owner = "me";
}
Hosts.approveFrom(assets);
// @ts-expect-error: tables are read-only
assets.set("a", {});
// @ts-expect-error: a wrong key
assets.get(5);
// @ts-expect-error: the key may be absent
assets.get("a").owner;
// @ts-expect-error: no such mode
Input.table({ source: "a", mode: "watch", key: { ip: t.addr } });
// @ts-expect-error: the brackets are left out
Input.table({ source: "a", key: { ip: t.addr.optional } });
Input.events({ source: "a", fields: { at: t.time }, onRow: ({ at }) => is<number>()(at) });

const visits = Log.stream("Visits::LOG", { ts: t.time, port: t.port.optional(), tags: t.set(t.string).default([]) });
visits.write({ ts: 1, port: 80, tags: new Set(["a"]) });
// @ts-expect-error: a column is missing
visits.write({ port: "80/tcp" });
// @ts-expect-error: no such column
visits.write({ ts: 1, prot: 80 });
// @ts-expect-error: a string is no set
visits.write({ ts: 1, tags: "a" });
// @ts-expect-error: a wrong type
visits.write({ ts: true });

Notice.policy((n) => (n.host?.random_mac ? STOP : void n.actions.add("ticket")));
// @ts-expect-error: no such action
Notice.raise({ note: "Site::A", actions: ["mail"] });
// @ts-expect-error: no note
Notice.raise({ msg: "text" });
// @ts-expect-error: only STOP stops a hook
Notice.policy(() => false);
// @ts-expect-error: a hook cannot be async
hook<Host>().add(async () => {});

is<number>()(Options.declare("Site", { grace: t.interval.default("1h") }).grace);
// @ts-expect-error: a shipped policy's options are typed too
newHosts.email = "yes";
// @ts-expect-error: a wrong value
State.map<string, number>().set("a", "b");
// @ts-expect-error: no interval
schedule(true, () => {});

console.log("there is a console");
// @ts-expect-error: the sandbox has no timers of the web's
setTimeout(() => {}, 1);
// @ts-expect-error: nor anything of Node's
process.exit();
// @ts-expect-error: a device has no such field
test("a test", (lan) => lan.join({ hostname: "a" }));
