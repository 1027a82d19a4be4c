// Mails when a host that should always be there goes down, and when it is back.
import { Hosts, Notice, Options, on, State, t } from "lanwarden";

export const options = Options.declare("Watched", {
  hosts: t.set(t.string).default([]).doc("Addresses, subnets, MACs and names, with `*` for any text."),
});

/** When each host that is down was last seen. */
const missing = State.map<string, number>({ name: "Watched::missing", persistent: true, createExpire: "365d" });

Notice.emailed.add("Watched::*");

on("host_down", ({ host }) => {
  if (!Hosts.matches(host, options.hosts)) return;
  missing.set(host.id, host.last_seen);
  Notice.raise({ note: "Watched::Host_Down", msg: `${Hosts.describe(host)} is down`, host });
});

on("host_up", ({ host }) => {
  const since = missing.get(host.id);
  if (since === undefined) return;
  missing.delete(host.id);
  const minutes = Math.max(1, Math.round((host.last_seen - since) / 60));
  const away = minutes < 120 ? `${minutes} min` : `${Math.round(minutes / 60)} h`;
  Notice.raise({
    note: "Watched::Host_Back",
    msg: `${Hosts.describe(host)} is back after ${away}`,
    host,
  });
});
