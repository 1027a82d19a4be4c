import type { DeviceRecord } from "../protocol/device.ts";
import type { TimedEvent } from "../protocol/events.ts";
import type { Scope } from "../protocol/sighting.ts";
import type { Sql } from "./sql.ts";

export interface PendingEvent {
  seq: number;
  event: TimedEvent;
}

/** The inventory, and its events that the scripts have yet to finish with. */
export class HostStore {
  constructor(private readonly sql: Sql) {}

  devices(): DeviceRecord[] {
    return this.sql.column<string>("SELECT record FROM hosts").map((record) => JSON.parse(record));
  }

  save({ ended: _, ...device }: DeviceRecord): void {
    this.sql.run("INSERT OR REPLACE INTO hosts VALUES (?, ?)", device.id, JSON.stringify(device));
  }

  remove(id: string): void {
    this.sql.run("DELETE FROM hosts WHERE id = ?", id);
  }

  baselined(): Scope[] {
    return this.sql
      .all<Required<Scope>>("SELECT * FROM baselined")
      .map(({ segment, cidr }) => ({ segment, cidr: cidr || undefined }));
  }

  markBaselined({ segment, cidr = "" }: Scope): void {
    this.sql.run("INSERT OR IGNORE INTO baselined VALUES (?, ?)", segment, cidr);
  }

  addPending(event: TimedEvent): void {
    this.sql.run("INSERT INTO pending (event) VALUES (?)", JSON.stringify(event));
  }

  pendingAfter(seq: number, limit: number): PendingEvent[] {
    const rows = this.sql.all<{ seq: number; event: string }>(
      "SELECT * FROM pending WHERE seq > ? ORDER BY seq LIMIT ?",
      seq,
      limit,
    );
    return rows.map((row) => ({ seq: row.seq, event: JSON.parse(row.event) }));
  }

  acknowledge(seq: number): void {
    this.sql.run("DELETE FROM pending WHERE seq <= ?", seq);
  }
}
