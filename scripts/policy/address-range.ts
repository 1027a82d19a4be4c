// Mails once when one MAC answers for many addresses: proxy ARP, a Wi-Fi repeater, or ARP spoofing.
import { type Host, Notice, Options, on, t } from "lanwarden";
import { howToApprove } from "./paragraphs.ts";

export const options = Options.declare("AddressRange", {
  addresses: t.count.default(16).doc("This many IPv4 addresses on one device are a range."),
});

Notice.emailed.add("AddressRange::*");

function check({ host }: { host: Host }): void {
  if (host.ips.length < options.addresses || host.approved) return;
  const ipv4 = host.ips.filter((ip) => !ip.includes(":"));
  if (ipv4.length < options.addresses) return;
  Notice.raise({
    note: "AddressRange::One_MAC_For_Many",
    msg: `${host.mac} answers for ${options.addresses} or more addresses`,
    sub: "It may be a repeater, a router doing proxy ARP, or a spoofer. Devices behind it cannot be told apart.",
    host,
    identifier: host.id,
    suppress_for: "365d",
    email_body_sections: [howToApprove(host)],
  });
}

on("host_new", check);
on("ip_added", check);
