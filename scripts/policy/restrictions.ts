// Mails when a device is on the network outside its allowed hours, or on a segment where it does not belong.
import { every, type Host, Hosts, Notice, now, on } from "lanwarden";

export interface Restriction {
  /** Local time, such as `"07:00-21:30"`. It may run past midnight. */
  hours?: string;
  /** On other days it is not allowed at all. */
  days?: ("mon" | "tue" | "wed" | "thu" | "fri" | "sat" | "sun")[];
  segments?: string[];
}

const DAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const rules: (Restriction & { hosts: string[]; from: number; to: number })[] = [];

/** @example restrict("tablet-*", { hours: "07:00-21:30" }); */
export function restrict(hosts: string | string[], rule: Restriction): void {
  const [, ...parts] = /^(\d\d?):(\d\d) *- *(\d\d?):(\d\d)$/.exec(rule.hours ?? "00:00-24:00") ?? [];
  const [from = Number.NaN, to = Number.NaN] = [0, 2].map((at) => Number(parts[at]) * 60 + Number(parts[at + 1]));
  if (!(from <= 1440 && to <= 1440)) throw new TypeError(`hours must be like "07:00-21:30", not "${rule.hours}"`);
  const day = rule.days?.find((each) => !DAYS.includes(each));
  if (day) throw new TypeError(`days must be among ${DAYS.join(", ")}, not "${day}"`);
  rules.push({ ...rule, hosts: [hosts].flat(), from, to });
}

function isInTime({ days, from, to }: (typeof rules)[0], time: number): boolean {
  const date = new Date(time * 1000);
  const minute = date.getHours() * 60 + date.getMinutes();
  // The hours after midnight belong to the day on which the period began.
  const day = DAYS[(date.getDay() + (from > to && minute < to ? 6 : 0)) % 7];
  const inHours = from <= to ? minute >= from && minute < to : minute >= from || minute < to;
  return inHours && (days?.some((each) => each === day) ?? true);
}

function check({ host }: { host: Host }): void {
  for (const rule of rules.filter(({ hosts }) => host.state === "up" && Hosts.matches(host, hosts))) {
    const common = { host, suppress_for: "12h", actions: ["email" as const] };
    // By its last sighting: a host that left in time stays up for a while.
    if (!isInTime(rule, host.last_seen) && !isInTime(rule, now())) {
      const msg = `${Hosts.describe(host)} is on the network outside its hours`;
      Notice.raise({ ...common, note: "Restrictions::Outside_Hours", msg, identifier: host.id });
    }
    if (rule.segments && !rule.segments.includes(host.segment)) {
      const msg = `${Hosts.describe(host)} is on ${host.segment}, not on ${rule.segments.join(" or ")}`;
      Notice.raise({ ...common, note: "Restrictions::Wrong_Segment", msg, identifier: `${host.id} ${host.segment}` });
    }
  }
}

on("host_new", check);
on("host_up", check);
on("ip_changed", check);
every("5min", () => {
  if (rules.length > 0) for (const host of Hosts.all()) check({ host });
});
