// Mails one list of the devices that are still not approved, every so often.
import { every, Hosts, Notice, now, Options, on, State, t } from "lanwarden";
import { listHosts } from "./paragraphs.ts";

export const options = Options.declare("Reminders", {
  after: t.interval.default("1d").doc("A device is listed once it has been known for this long."),
  every: t.interval.default("7d").doc("The time between two reminders. A device not seen in that time is left out."),
});

const last = State.map<"sent", number>({ name: "Reminders::last", persistent: true });

Notice.emailed.add("Reminders::*");

function remind(): void {
  if (now() - (last.get("sent") ?? 0) < options.every) return;
  const waiting = Hosts.all().filter(
    (host) => !host.approved && now() - host.first_seen >= options.after && now() - host.last_seen < options.every,
  );
  if (waiting.length === 0) return;
  last.set("sent", now());
  Notice.raise({
    note: "Reminders::Unapproved",
    msg: `${waiting.length} ${waiting.length === 1 ? "device is" : "devices are"} still not approved`,
    email_body_sections: [listHosts(waiting), "Approve those that you know:\n\n  lanwarden approve MAC..."],
  });
}

every("10min", remind);
// `run --once` ends before any timer.
const stop = on("sweep_done", () => {
  stop();
  remind();
});
