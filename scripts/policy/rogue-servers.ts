// Mails when an unexpected device hands out addresses by DHCP, or announces itself as an IPv6 router.
import { Hosts, Notice, Options, on, State, t } from "lanwarden";

export const options = Options.declare("Rogue", {
  dhcp_servers: t.set(t.addr).default([]).doc("The real servers. With none given, each segment's first is trusted."),
  routers: t.set(t.mac).default([]).doc("The real IPv6 routers. With none given, each segment's first is trusted."),
});

const first = State.map<string, string>({ name: "Rogue::trusted", persistent: true, max: 10_000 });

function isExpected(allowed: ReadonlySet<string>, role: string, who: string): boolean {
  if (allowed.size > 0) return allowed.has(who);
  if (!first.has(role)) first.set(role, who);
  return first.get(role) === who;
}

Notice.emailed.add("Rogue::*");

on("dhcp_offer", ({ server, mac, segment, offered, router, dns }) => {
  if (isExpected(options.dhcp_servers, `dhcp ${segment}`, server)) return;
  Notice.raise({
    note: "Rogue::DHCP_Server",
    msg: `Unexpected DHCP server ${server} on ${segment}`,
    sub: `It offered ${offered}, with the gateway ${router ?? "unset"} and DNS ${dns.join(", ") || "unset"}.`,
    host: Hosts.get(mac),
    src: server,
    identifier: `${segment} ${server}`,
    suppress_for: "1d",
    email_body_sections: ["If it is yours, list all your servers in options.Rogue.dhcp_servers."],
  });
});

on("router_advertisement", ({ router, mac = router, segment, lifetime, prefixes }) => {
  // Home hubs and Thread border routers advertise routes without being a default router.
  if (lifetime === 0 || isExpected(options.routers, `router ${segment}`, mac)) return;
  Notice.raise({
    note: "Rogue::IPv6_Router",
    msg: `Unexpected IPv6 router ${mac} on ${segment}`,
    sub: `It announces ${prefixes.join(", ") || "no prefix"}.`,
    host: Hosts.get(mac),
    src: router,
    identifier: `${segment} ${mac}`,
    suppress_for: "1d",
    email_body_sections: ["If it is yours, list all your routers in options.Rogue.routers."],
  });
});
