// This site's policy. It is TypeScript, runs in a sandbox, and needs no build step.
// After an edit, `lanwarden check` finds mistakes and `lanwarden reload` swaps it in.
import { Hosts, Input, Notice, t } from "lanwarden";

// Policies are opt-in: importing one switches it on.
import "lanwarden/policy/new-hosts"; // one mail for each new device
import "lanwarden/policy/conflicts"; // two devices on one address; a gateway's MAC changes
import "lanwarden/policy/address-range"; // one MAC answers for many addresses

// import "lanwarden/policy/watched-hosts"; // the hosts of options.Watched.hosts go down
// import "lanwarden/policy/rogue-servers"; // an unexpected DHCP server or IPv6 router
// import "lanwarden/policy/reminders"; // a weekly list of unapproved devices
// import "lanwarden/policy/daily-digest"; // what changed, once a day

// A table follows its file: save approved.csv, and the change counts at once.
const approved = Input.table({
  source: "approved.csv",
  mode: "reread",
  key: { mac: t.mac },
  value: { name: t.string.optional(), owner: t.string.optional() },
});
Hosts.approveFrom(approved);

// Tell us when lanwarden itself is in trouble: a lost interface, a full disk, a script that hangs.
Notice.emailed.add("Monitor::*");

// Your own rules go here. Import `on` from "lanwarden" to try this one:
//
// on("host_new", ({ host }) => {
//   if (host.vendor?.includes("Raspberry")) {
//     Notice.raise({ note: "Site::Pi", msg: `A Raspberry Pi at ${host.ip}`, host, actions: ["email"] });
//   }
// });
