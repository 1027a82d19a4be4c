// Mails when two devices use one address, and when another device takes a gateway's: a fault, or ARP spoofing.
import { type Host, Hosts, Notice, Options, on, t } from "lanwarden";

export const options = Options.declare("Conflicts", {
  gateways: t.set(t.addr).default([]).doc("Addresses to guard, besides this machine's default gateways."),
});

const isGateway = (ip: string): boolean => options.gateways.has(ip) || Hosts.gateways().includes(ip);

/** The same whichever of the two spoke last. */
const pair = (ip: string, ...macs: (string | undefined)[]): string => `${ip} ${macs.sort().join(" ")}`;

Notice.emailed.add("Conflicts::*");

function gatewayChanged(host: Host, ip: string, previous: string | undefined): void {
  Notice.raise({
    note: "Conflicts::Gateway_MAC_Changed",
    msg: `The gateway ${ip} has changed its MAC from ${previous} to ${host.mac}`,
    sub: "Unless the router was replaced or has failed over, one of the two may be intercepting traffic.",
    host,
    src: ip,
    identifier: pair(ip, host.mac, previous),
    suppress_for: "1d",
  });
}

on("mac_changed", ({ host, ip, previous }) => isGateway(ip) && gatewayChanged(host, ip, previous));

on("ip_conflict", ({ host, other, ip }) => {
  if (isGateway(ip)) return gatewayChanged(host, ip, other.mac);
  Notice.raise({
    note: "Conflicts::Address_Conflict",
    msg: `${host.mac} and ${other.mac} both use ${ip}`,
    sub: `The other device is ${Hosts.describe({ ...other, ip: other.mac })}.`,
    host,
    src: ip,
    identifier: pair(ip, host.mac, other.mac),
    suppress_for: "7d",
    email_body_sections: [`If they are one device, say so:\n\n  lanwarden merge ${other.mac} ${host.mac}`],
  });
});
