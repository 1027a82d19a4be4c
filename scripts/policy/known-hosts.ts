// Zeek's known_hosts.log: each address that is in use, once a day.
import { every, type Host, Hosts, Log, now, on, State, t } from "lanwarden";

export const log = Log.stream(
  "Known::HOSTS_LOG",
  {
    ts: t.time.doc("When the address was seen."),
    host: t.addr.doc("The address."),
    mac: t.mac.optional().doc("The MAC that used it."),
  },
  { doc: "With `policy/known-hosts`: each address in use, once a day." },
);

const logged = State.set({ name: "Known::hosts", persistent: true, createExpire: "1d" });

function note({ host }: { host: Host }): void {
  if (host.state !== "up" || now() - host.last_seen > 3600) return;
  for (const ip of host.ips) {
    if (logged.has(ip)) continue;
    logged.add(ip);
    log.write({ ts: host.last_seen, host: ip, mac: host.mac });
  }
}

on("host_new", note);
on("host_up", note);
on("ip_added", note);
every("15min", () => {
  for (const host of Hosts.all()) note({ host });
});
