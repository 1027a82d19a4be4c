// Mails when two devices use one address, and when another device takes a gateway's: a fault, or ARP spoofing.
import { Hosts, Notice, Options, on, t } from "lanwarden";

export const options = Options.declare("Conflicts", {
  gateways: t.set(t.addr).default([]).doc("Addresses to guard, besides this machine's default gateways."),
});

const isGateway = (ip: string): boolean => options.gateways.has(ip) || Hosts.gateways().includes(ip);

/** The same whichever of the two spoke last. */
const pair = (ip: string, ...macs: (string | undefined)[]): string => `${ip} ${macs.sort().join(" ")}`;

on("ip_conflict", ({ host, other, ip }) => {
  Notice.raise({
    note: "Conflicts::Address_Conflict",
    msg: `${host.mac} and ${other.mac} both use ${ip}`,
    sub: `The other device is ${Hosts.describe(other)}.`,
    host,
    src: ip,
    identifier: pair(ip, host.mac, other.mac),
    suppress_for: "7d",
    // For a gateway, the change itself has been mailed.
    actions: isGateway(ip) ? [] : ["email"],
    email_body_sections: [`If they are one device, say so:\n\n  lanwarden merge ${other.mac} ${host.mac}`],
  });
});

on("mac_changed", ({ host, ip, previous }) => {
  if (!isGateway(ip)) return;
  Notice.raise({
    note: "Conflicts::Gateway_MAC_Changed",
    msg: `The gateway ${ip} has changed its MAC from ${previous} to ${host.mac}`,
    sub: "Unless the router was replaced or has failed over, this device may be intercepting traffic.",
    host,
    src: ip,
    identifier: pair(ip, host.mac, previous),
    suppress_for: "1d",
    actions: ["email"],
  });
});
