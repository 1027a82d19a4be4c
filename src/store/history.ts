import type { DeviceRecord } from "../protocol/device.ts";
import type { TimedEvent } from "../protocol/events.ts";
import type { Sql } from "./sql.ts";

/** Each of the two tables keeps no more rows than this, however young they are. */
const MAX_ROWS = 2_000_000;
/** A device that shows an address within this many seconds gets no stay for its time without one. */
const JOINING = 60;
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

const ofHosts = (hosts: string[] | undefined): [condition: string, value: string | null] =>
  hosts ? ["host IN (SELECT value FROM json_each(?))", JSON.stringify(hosts)] : ["? IS NULL", null];

export class HistoryStore {
  constructor(private readonly sql: Sql) {}

  /** Opens and closes stays until they match the device. It writes nothing if they do. */
  follow(device: DeviceRecord): void {
    const { id, macs, state, addresses, ended = [], segment, method, last_seen } = device;
    const open = this.sql.all<{ rowid: number; ip: string | null; segment: string; since: number }>(
      "SELECT rowid, ip, segment, since FROM stays WHERE host = ? AND until IS NULL",
      id,
    );
    const used = addresses.flatMap(({ ip, segment, stay }) => (stay ? { ip, segment, ...stay } : []));
    const since = open.find(({ ip }) => ip === null)?.since ?? last_seen;
    const wanted = state !== "up" ? [] : used.length > 0 ? used : [{ ip: null, segment, since, method, mac: macs[0] }];
    type Key = Omit<(typeof open)[number], "rowid">;
    const same = (a: Key, b: Key): boolean => a.ip === b.ip && a.segment === b.segment && a.since === b.since;
    for (const stay of open) {
      if (wanted.some((each) => same(each, stay))) continue;
      const until = ended.find(({ ip, segment }) => ip === stay.ip && segment === stay.segment)?.last_seen ?? last_seen;
      if (stay.ip === null && wanted.length > 0 && until - stay.since < JOINING)
        this.sql.run("DELETE FROM stays WHERE rowid = ?", stay.rowid);
      else this.sql.run("UPDATE stays SET until = ? WHERE rowid = ?", Math.max(until, stay.since), stay.rowid);
    }
    for (const stay of wanted) {
      if (open.some((each) => same(each, stay))) continue;
      const values = [id, stay.mac ?? null, stay.ip, stay.segment, stay.method, stay.since];
      this.sql.run("INSERT INTO stays VALUES (?, ?, ?, ?, ?, ?, NULL)", ...values);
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
    if (heir === id) return;
    for (const table of ["stays", "changes"]) {
      if (heir) this.sql.run(`UPDATE ${table} SET host = ? WHERE host = ?`, heir, id);
      else this.sql.run(`DELETE FROM ${table} WHERE host = ?`, id);
    }
  }

  /** The stays at an address, of some hosts or of all, that touch a period; the oldest first. */
  stays(of: { ip: string } | { hosts?: string[] }, { since = -Infinity, until = Infinity }: Period): Stay[] {
    const [which, value] = "ip" in of ? ["ip = ?", of.ip] : ofHosts(of.hosts);
    const text = `SELECT * FROM stays WHERE ${which} AND since <= ? AND (until IS NULL OR until >= ?) ORDER BY since, rowid`;
    return this.sql.all<Stay>(text, value, until, since).map(withoutNulls);
  }

  /** The hosts that have had this name, alone or before a domain. Case does not count. */
  onceNamed(name: string): string[] {
    const text = "SELECT DISTINCT host FROM changes WHERE instr(lower(details ->> 'name') || '.', lower(?) || '.') = 1";
    return this.sql.column(text, name);
  }

  /** The hosts that have used this MAC. */
  onceWith(mac: string): string[] {
    return this.sql.column("SELECT DISTINCT host FROM stays WHERE mac = ?", mac);
  }

  lastName(host: string): string | undefined {
    const details = this.sql.value<string>(
      "SELECT details FROM changes WHERE host = ? ORDER BY rowid DESC LIMIT 1",
      host,
    );
    return details && JSON.parse(details).name;
  }

  /** The newest `limit` changes in a period, of some hosts or of all, and maybe about one address; the oldest first. */
  changes(
    hosts: string[] | undefined,
    { since = -Infinity, until = Infinity }: Period,
    limit: number,
    ip?: string,
  ): Change[] {
    const [which, value] = ofHosts(hosts);
    const about = ip ? "? IN (details ->> 'ip', details ->> 'previous')" : "? IS NULL";
    const text = `SELECT * FROM changes WHERE ${which} AND ${about} AND time BETWEEN ? AND ? ORDER BY time DESC, rowid DESC LIMIT ?`;
    const rows = this.sql.all<Change & { details: string }>(text, value, ip ?? null, since, until, limit);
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
