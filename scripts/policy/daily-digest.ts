// Mails once a day what has changed: new hosts, hosts that left, and moves. A quiet day makes no mail.
import { every, Hosts, Notice, now, Options, on, State, t } from "lanwarden";
import { listHosts } from "./approved.ts";

export const options = Options.declare("Digest", {
  hour: t.count.default(8).doc("The local hour at which it is sent."),
});

const HEADINGS = { new: "New", gone: "Gone", moved: "Moved to another address" };

/** By host id. */
const changes = State.map<string, keyof typeof HEADINGS>({ name: "Digest::changes", persistent: true, max: 10_000 });
const last = State.map<"day", string>({ name: "Digest::last", persistent: true });

function note(id: string, change: keyof typeof HEADINGS): void {
  if (changes.get(id) !== "new") changes.set(id, change);
}

/** The day whose digest is the latest to have fallen due. */
const dueDay = (): string => new Date((now() - options.hour * 3600) * 1000).toDateString();

on("init", () => last.has("day") || last.set("day", dueDay()));
on("host_new", ({ host }) => host.baseline || note(host.id, "new"));
on("host_down", ({ host }) => note(host.id, "gone"));
on("host_up", ({ host }) => changes.get(host.id) === "gone" && changes.delete(host.id));
on("ip_changed", ({ host }) => note(host.id, "moved"));

every("1min", () => {
  if (last.get("day") === dueDay()) return;
  last.set("day", dueDay());
  const hosts = Hosts.all();
  const parts = Object.entries(HEADINGS)
    .map(([change, heading]) => ({ change, heading, found: hosts.filter(({ id }) => changes.get(id) === change) }))
    .filter(({ found }) => found.length > 0);
  changes.clear();
  if (parts.length === 0) return;
  Notice.raise({
    note: "Digest::Daily",
    msg: `Daily digest: ${parts.map(({ change, found }) => `${found.length} ${change}`).join(", ")}`,
    sub: `${hosts.filter(({ state }) => state === "up").length} of ${hosts.length} known hosts are up.`,
    actions: ["email"],
    email_body_sections: parts.map(({ heading, found }) => `${heading}:\n${listHosts(found)}`),
  });
});
