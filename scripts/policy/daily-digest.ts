// Mails once a day what has changed: new hosts, hosts that left, and moves. A quiet day makes no mail.
import { every, Hosts, Notice, now, Options, on, State, t } from "lanwarden";
import { listHosts } from "./paragraphs.ts";

export const options = Options.declare("Digest", {
  hour: t.count.default(8).doc("The local hour at which it is sent, from 0 to 23."),
});

const HEADINGS = { new: "New", gone: "Gone", moved: "Moved to another address" };

/** By host id. */
const changes = State.map<string, keyof typeof HEADINGS>({ name: "Digest::changes", persistent: true, max: 10_000 });
const last = State.map<"day", string>({ name: "Digest::last", persistent: true });

function note(id: string, change: keyof typeof HEADINGS): void {
  if (changes.get(id) !== "new") changes.set(id, change);
}

/** The day whose digest is the latest to have fallen due. */
function dueDay(): string {
  const date = new Date(now() * 1000);
  if (date.getHours() < options.hour % 24) date.setDate(date.getDate() - 1);
  return date.toDateString();
}

Notice.emailed.add("Digest::*");

on("init", () => last.has("day") || last.set("day", dueDay()));
on("host_new", ({ host }) => host.baseline || note(host.id, "new"));
on("host_down", ({ host }) => note(host.id, "gone"));
on("host_up", ({ host }) => changes.get(host.id) === "gone" && changes.delete(host.id));
on("ip_changed", ({ host }) => note(host.id, "moved"));

function send(): void {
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
    email_body_sections: parts.map(({ heading, found }) => `${heading}:\n${listHosts(found)}`),
  });
}

every("1min", send);
// `run --once` ends before any timer.
on("sweep_done", send);
