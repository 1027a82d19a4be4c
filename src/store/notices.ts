import { COUNT_KEPT_FOR, type NoticeRecord, type Suppression, type Wording } from "../protocol/notices.ts";
import type { Sql } from "./sql.ts";

/** How many notices are kept once nothing waits for them. */
const MAX_NOTICES = 10_000;
const MAX_SUPPRESSIONS = 500_000;

const keyOf = (note: string, identifier: string): string => JSON.stringify([note, identifier]);

export interface StoredNotice {
  seq: number;
  notice: NoticeRecord;
  /** How many like it were dropped after it. */
  suppressed: number;
}

/** Recent notices, and the suppressions that are in force. */
export class NoticeStore {
  constructor(private readonly sql: Sql) {}

  /** It gives the notice's number. */
  add(notice: NoticeRecord): number {
    const key = notice.identifier === undefined ? null : keyOf(notice.note, notice.identifier);
    const text = "INSERT INTO notices (id, time, key, record) VALUES (?, ?, ?, ?)";
    return Number(this.sql.run(text, notice.id, notice.time, key, JSON.stringify(notice)).lastInsertRowid);
  }

  /** Gives a held notice its final words, and its number if it is still there. */
  reword(id: string, wording: Wording): number | undefined {
    const [row] = this.sql.all<{ seq: number; record: string }>(
      "SELECT seq, record FROM notices WHERE id = ? ORDER BY seq DESC",
      id,
    );
    if (row)
      this.sql.run(
        "UPDATE notices SET record = ? WHERE seq = ?",
        JSON.stringify({ ...JSON.parse(row.record), wording }),
        row.seq,
      );
    return row?.seq;
  }

  /** The newest first. */
  recent(since: number): StoredNotice[] {
    const text = "SELECT seq, record, suppressed FROM notices WHERE time >= ? ORDER BY seq DESC LIMIT ?";
    const rows = this.sql.all<{ seq: number; record: string; suppressed: number }>(text, since, MAX_NOTICES);
    return rows.map(({ record, ...row }) => ({ ...row, notice: JSON.parse(record) }));
  }

  suppress({ note, identifier, until, count }: Suppression): void {
    const key = keyOf(note, identifier);
    this.sql.run("INSERT OR REPLACE INTO suppressions VALUES (?, ?, ?)", key, until, count);
    if (count > 0)
      this.sql.run(
        "UPDATE notices SET suppressed = ? WHERE seq = (SELECT max(seq) FROM notices WHERE key = ?)",
        count,
        key,
      );
  }

  /** The end of the suppression of a note and identifier, which may have passed. */
  suppressedUntil(note: string, identifier: string): number | undefined {
    return this.sql.value("SELECT until FROM suppressions WHERE key = ?", keyOf(note, identifier));
  }

  suppressions(now: number): Suppression[] {
    const text = "SELECT * FROM suppressions WHERE until > ? OR count > 0 ORDER BY until";
    return this.sql.all<{ key: string; until: number; count: number }>(text, now).map(({ key, until, count }) => {
      const [note, identifier] = JSON.parse(key);
      return { note, identifier, until, count };
    });
  }

  expire(now: number): void {
    this.sql.run("DELETE FROM suppressions WHERE until + iif(count > 0, ?, 0) < ?", COUNT_KEPT_FOR, now);
    this.sql.run(
      "DELETE FROM suppressions WHERE key IN (SELECT key FROM suppressions ORDER BY until DESC LIMIT -1 OFFSET ?)",
      MAX_SUPPRESSIONS,
    );
    const waiting = "SELECT notice FROM alerts WHERE message IS NULL";
    this.sql.run(
      `DELETE FROM notices WHERE seq <= (SELECT max(seq) FROM notices) - ? AND seq NOT IN (${waiting})`,
      MAX_NOTICES,
    );
    this.sql.run("DELETE FROM alerts WHERE notice NOT IN (SELECT seq FROM notices)");
  }
}
