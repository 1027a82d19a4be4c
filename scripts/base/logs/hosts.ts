import type { Host } from "../../../src/protocol/events.ts";
import { on } from "../events.ts";
import { createStream } from "../log/registry.ts";
import { messageTime } from "../runtime/clock.ts";
import { t } from "../types.ts";

export const hostsLog = createStream(
  "Hosts::LOG",
  {
    ts: t.time.doc("When it happened."),
    event: t.string.doc("`new`, `up`, `down`, `ip_changed`, `mac_changed` or `name_changed`."),
    ip: t.addr.optional().doc("The host's main address; for `mac_changed`, the address that it took over."),
    mac: t.mac.optional().doc("Unset behind a router."),
    name: t.string.optional().doc("The host's name."),
    vendor: t.string.optional().doc("Who the MAC's prefix is registered to."),
    method: t.string.doc("How it was last seen."),
    segment: t.string.doc("The network's name, the interface or the CIDR."),
    previous: t.string.optional().doc("The address, MAC or name before the change."),
    host_id: t.string.doc("The same in every row of one device."),
  },
  { doc: "One row for each change to a host." },
);

function write(event: string, host: Host, previous?: string, ip = host.ip): void {
  const { mac, name, vendor, method, segment } = host;
  const ts = event === "new" ? host.first_seen : messageTime();
  hostsLog.write({ ts, event, ip, mac, name, vendor, method, segment, previous, host_id: host.id });
}

// Late, as in Zeek, so that other handlers can prepare what added columns show.
const late = { priority: -5 };
on("host_new", ({ host }) => write("new", host), late);
on("host_up", ({ host }) => write("up", host), late);
on("host_down", ({ host }) => write("down", host), late);
on("ip_changed", ({ host, previous }) => write("ip_changed", host, previous), late);
on("mac_changed", ({ host, previous, ip }) => write("mac_changed", host, previous, ip), late);
on("name_changed", ({ host, previous }) => write("name_changed", host, previous), late);
