// Mails when a known host opens a port of `discovery.services`. What is open at its first check is no news.
import { Hosts, Notice, on } from "lanwarden";

Notice.emailed.add("NewPorts::*");

on("service_new", ({ host, ip, port, baseline }) => {
  if (baseline) return;
  Notice.raise({
    note: "NewPorts::Port_Opened",
    msg: `${Hosts.describe(host)} has opened port ${port}`,
    host,
    src: ip,
    p: port,
    identifier: `${host.id} ${port}`,
    suppress_for: "7d",
  });
});
