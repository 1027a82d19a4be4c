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
const HOURS = /^(\d\d?):([0-5]\d) *- *(\d\d?):([0-5]\d)$/;
const rules: (Restriction & { hosts: string[]; from: number; to: number })[] = [];

/**
 * Of several rules for one device, any may allow a time, and any a segment.
 * @example restrict("tablet-*", { hours: "07:00-21:30" });
 */
export function restrict(hosts: string | string[], { hours, days, segments, ...rest }: Restriction): void {
  const [unknown] = Object.keys(rest);
  if (unknown) throw new TypeError(`a restriction has hours, days and segments, but no "${unknown}"`);
  const [, ...parts] = HOURS.exec(hours ?? "00:00-24:00") ?? [];
  const [from = Number.NaN, to = Number.NaN] = [0, 2].map((at) => Number(parts[at]) * 60 + Number(parts[at + 1]));
  if (!(from <= 1440 && to <= 1440)) throw new TypeError(`hours must be like "07:00-21:30", not "${hours}"`);
  const day = [days ?? []].flat().find((each) => !DAYS.includes(each));
  if (day) throw new TypeError(`days must be among ${DAYS.join(", ")}, not "${day}"`);
  rules.push({ hours, days: days && [days].flat(), segments, hosts: [hosts].flat(), from, to });
}

function isInTime({ days, from, to }: (typeof rules)[0], time: number): boolean {
  const date = new Date(time * 1000);
  const minute = date.getHours() * 60 + date.getMinutes();
  // The hours after midnight belong to the day on which the period began.
  const day = DAYS[(date.getDay() + (from > to && minute < to ? 6 : 0)) % 7];
  const inHours = from <= to ? minute >= from && minute < to : minute >= from || minute < to;
  return inHours && (days?.some((each) => each === day) ?? true);
}

Notice.emailed.add("Restrictions::*");

function check({ host }: { host: Host }): void {
  const own = rules.filter(({ hosts }) => host.state === "up" && Hosts.matches(host, hosts));
  const timed = own.filter(({ hours, days }) => hours ?? days);
  const segments = own.flatMap((rule) => rule.segments ?? []);
  const common = { host, suppress_for: "12h" };
  // By its last sighting: a host that left in time stays up for a while.
  if (timed.length > 0 && !timed.some((rule) => isInTime(rule, host.last_seen) || isInTime(rule, now()))) {
    const msg = `${Hosts.describe(host)} is on the network outside its hours`;
    Notice.raise({ ...common, note: "Restrictions::Outside_Hours", msg, identifier: host.id });
  }
  if (segments.length > 0 && !segments.includes(host.segment)) {
    const msg = `${Hosts.describe(host)} is on ${host.segment}, not on ${segments.join(" or ")}`;
    Notice.raise({ ...common, note: "Restrictions::Wrong_Segment", msg, identifier: `${host.id} ${host.segment}` });
  }
}

on("host_new", check);
on("host_up", check);
on("ip_changed", check);
every("5min", () => {
  if (rules.length > 0) for (const host of Hosts.all()) check({ host });
});
