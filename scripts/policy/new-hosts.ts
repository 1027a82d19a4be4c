// Mails each new device that is not approved. The first sweep of a network makes one summary instead.
import { Hosts, Notice, now, Options, on, State, t } from "lanwarden";
import { howToApprove, listHosts } from "./paragraphs.ts";

export const options = Options.declare("NewHosts", {
  email: t.bool.default(true).doc("With false, its notices are only logged."),
  same_name_for: t.interval.default("30d").doc("For this long, randomised MACs with one name count as one device."),
});

/** When each name was last mailed with a randomised MAC. */
const told = State.map<string, number>({ name: "NewHosts::names", persistent: true, max: 10_000 });

Notice.policy(
  ({ note, actions }) => {
    if (options.email && (note === "NewHosts::New_Host" || note === "NewHosts::Baseline")) actions.add("email");
  },
  { priority: 10 },
);

on("host_new", ({ host }) => {
  if (host.baseline || host.approved) return;
  // A phone may come with another MAC each day, but it keeps its name.
  const name = host.random_mac ? host.name?.toLowerCase() : undefined;
  if (name && now() - (told.get(name) ?? -Infinity) < options.same_name_for) {
    Notice.raise({ note: "NewHosts::New_MAC", msg: `${Hosts.describe(host)} has come with another MAC`, host });
    return;
  }
  if (name) told.set(name, now());
  Notice.raise({
    note: "NewHosts::New_Host",
    msg: `New host ${Hosts.describe(host)}`,
    host,
    email_body_sections: [howToApprove(host)],
  });
});

on("sweep_done", ({ baseline, networks, node }) => {
  if (baseline.length === 0) return;
  const unapproved = baseline.filter((host) => !host.approved);
  const approved = baseline.length - unapproved.length;
  const count = `${baseline.length} ${baseline.length === 1 ? "host" : "hosts"}`;
  const what = networks.length > 0 ? `First sweep of ${networks.join(", ")}` : "First look at the network";
  Notice.raise({
    note: "NewHosts::Baseline",
    msg: `${what}${node ? ` at ${node}` : ""}: ${count}`,
    sub: "These were there already. From now on, new devices are mailed as they join.",
    email_body_sections: [
      listHosts(unapproved),
      approved > 0 ? `${approved} of the ${count} ${approved === 1 ? "is" : "are"} approved, and not listed.` : "",
      unapproved.length > 0 ? "To approve all that are known now:\n\n  lanwarden approve --all" : "",
    ],
  });
});
