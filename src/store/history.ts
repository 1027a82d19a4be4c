import type { DeviceRecord } from "../protocol/device.ts";
import type { TimedEvent } from "../protocol/events.ts";
import type { Sql } from "./sql.ts";

/** Each of the two tables keeps no more rows than this, however young they are. */
const MAX_ROWS = 2_000_000;
const LOGGED = new Set(["host_new", "host_up", "host_down", "ip_changed", "mac_changed", "name_changed"]);

/** A time in which a host was up with an address. */
export interface Stay {
  host: string;
  mac?: string;
  ip?: string;
  segment: string;
  /** How it was found at the start. */
  method: string;
  since: number;
  /** Absent while it lasts. */
  until?: number;
}

/** What hosts.log has, too. */
export interface Change {
  time: number;
  host: string;
  event: string;
  ip?: string;
  mac?: string;
  name?: string;
  method: string;
  segment: string;
  previous?: string;
}

export interface Period {
  since?: number;
  until?: number;
}

const withoutNulls = <Row extends object>(row: Row): Row =>
  Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) as Row;

export class HistoryStore {
  constructor(private readonly sql: Sql) {}

  /** Opens and closes stays until they match the device. It writes nothing if they do. */
  follow(device: DeviceRecord): void {
    const { id, macs, state, addresses, segment, method, first_seen, last_seen } = device;
    const open = this.sql.all<{ rowid: number; ip: string | null; segment: string; since: number }>(
      "SELECT rowid, ip, segment, since FROM stays WHERE host = ? AND until IS NULL",
      id,
    );
    const places = addresses.length > 0 ? addresses : [{ ip: null, segment, first_seen, last_seen }];
    const wanted = state === "up" ? places : [];
    const same = (a: { ip: string | null; segment: string }, b: typeof a): boolean =>
      a.ip === b.ip && a.segment === b.segment;
    for (const stay of open) {
      if (wanted.some((place) => same(place, stay))) continue;
      const until = (places as typeof wanted).find((place) => same(place, stay))?.last_seen ?? last_seen;
      this.sql.run("UPDATE stays SET until = ? WHERE rowid = ?", Math.max(until, stay.since), stay.rowid);
    }
    for (const place of wanted) {
      if (open.some((stay) => same(place, stay))) continue;
      const ended = this.sql.value<number>("SELECT max(until) FROM stays WHERE host = ?", id) ?? -Infinity;
      const since = place.first_seen >= ended ? place.first_seen : last_seen;
      this.sql.run(
        "INSERT INTO stays VALUES (?, ?, ?, ?, ?, ?, NULL)",
        id,
        macs[0] ?? null,
        place.ip,
        place.segment,
        method,
        since,
      );
    }
  }

  record({ name: event, payload, time }: TimedEvent): void {
    if (!LOGGED.has(event) || !("host" in payload)) return;
    const { id, ip, mac, name, method, segment } = payload.host;
    const { ip: own = ip, previous } = payload as { ip?: string; previous?: string };
    const details = JSON.stringify({ ip: own, mac, name, method, segment, previous });
    this.sql.run("INSERT INTO changes VALUES (?, ?, ?, ?)", time, id, event.replace("host_", ""), details);
  }

  /** Hands a host's history to another, or with none deletes it. */
  bequeath(id: string, heir: string | undefined): void {
    for (const table of ["stays", "changes"]) {
      if (heir) this.sql.run(`UPDATE ${table} SET host = ? WHERE host = ?`, heir, id);
      else this.sql.run(`DELETE FROM ${table} WHERE host = ?`, id);
    }
  }

  /** The stays at an address, or of some hosts, that touch a period; the oldest first. */
  stays(of: { ip: string } | { hosts: string[] }, { since = -Infinity, until = Infinity }: Period): Stay[] {
    const which = "ip" in of ? "ip = ?" : "host IN (SELECT value FROM json_each(?))";
    const text = `SELECT * FROM stays WHERE ${which} AND since <= ? AND (until IS NULL OR until >= ?) ORDER BY since, rowid`;
    return this.sql.all<Stay>(text, "ip" in of ? of.ip : JSON.stringify(of.hosts), until, since).map(withoutNulls);
  }

  /** The hosts that have had this name. Case does not count. */
  onceNamed(name: string): string[] {
    return this.sql.column("SELECT DISTINCT host FROM changes WHERE details ->> 'name' = ? COLLATE NOCASE", name);
  }

  /** The newest `limit` changes in a period, of some hosts or of all; the oldest first. */
  changes(hosts: string[] | undefined, { since = -Infinity, until = Infinity }: Period, limit: number): Change[] {
    const which = hosts ? "host IN (SELECT value FROM json_each(?))" : "? IS NULL";
    const text = `SELECT * FROM changes WHERE ${which} AND time BETWEEN ? AND ? ORDER BY time DESC, rowid DESC LIMIT ?`;
    const rows = this.sql.all<Change & { details: string }>(
      text,
      hosts ? JSON.stringify(hosts) : null,
      since,
      until,
      limit,
    );
    return rows.reverse().map(({ details, ...change }) => ({ ...change, ...JSON.parse(details) }));
  }

  expire(before: number): void {
    this.sql.run(
      "DELETE FROM stays WHERE until < ? OR (until IS NOT NULL AND rowid <= (SELECT max(rowid) FROM stays) - ?)",
      before,
      MAX_ROWS,
    );
    this.sql.run(
      "DELETE FROM changes WHERE time < ? OR rowid <= (SELECT max(rowid) FROM changes) - ?",
      before,
      MAX_ROWS,
    );
  }
}
