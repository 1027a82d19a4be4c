import type { NoticeRecord } from "../protocol/notices.ts";
import type { Sql } from "./sql.ts";

export type MessageState = "queued" | "sent" | "failed";

export interface QueuedMessage {
  id: string;
  lane: string;
  sealed: number;
  attempts: number;
}

/** Where one notice stands with one destination. */
export interface Fate {
  lane: string;
  /** Absent while it waits to be put into a message. */
  state?: MessageState | "dropped";
  ended?: number;
  error?: string;
}

/** In place of a message's id, for an alert that found the outbox full. */
const DROPPED = "";

/** Alerts wait here until they are sealed into a message, and messages until they are sent. */
export class OutboxStore {
  constructor(private readonly sql: Sql) {}

  addAlert(notice: number, lane: string, notBefore: number, dropped: boolean): void {
    this.sql.run("INSERT INTO alerts VALUES (?, ?, ?, ?)", notice, lane, notBefore, dropped ? DROPPED : null);
  }

  release(notice: number): void {
    this.sql.run("UPDATE alerts SET not_before = 0 WHERE notice = ? AND lane ->> 'kind' != 'alarm'", notice);
  }

  /** The lanes with alerts waiting, how many, and when the first of them may go. */
  waitingLanes(): { lane: string; count: number; notBefore: number }[] {
    return this.sql.all(
      "SELECT lane, count(*) AS count, min(not_before) AS notBefore FROM alerts WHERE message IS NULL GROUP BY lane",
    );
  }

  waiting(lane: string, now: number, limit: number): { seq: number; notice: NoticeRecord }[] {
    const text = `SELECT seq, record FROM alerts JOIN notices ON seq = notice
      WHERE lane = ? AND message IS NULL AND not_before <= ? ORDER BY seq LIMIT ?`;
    return this.sql
      .all<{ seq: number; record: string }>(text, lane, now, limit)
      .map(({ seq, record }) => ({ seq, notice: JSON.parse(record) }));
  }

  seal(id: string, lane: string, sealed: number, content: unknown, notices: number[]): void {
    this.sql.run(
      "INSERT INTO outbox (id, lane, sealed, content) VALUES (?, ?, ?, ?)",
      id,
      lane,
      sealed,
      JSON.stringify(content),
    );
    for (const notice of notices)
      this.sql.run("UPDATE alerts SET message = ? WHERE notice = ? AND lane = ?", id, notice, lane);
  }

  /** When a lane's messages of a period were sealed, the oldest first. */
  sealTimes(lane: string, since: number, until: number): number[] {
    return this.sql.column(
      "SELECT sealed FROM outbox WHERE lane = ? AND sealed > ? AND sealed <= ? ORDER BY sealed",
      lane,
      since,
      until,
    );
  }

  countQueued(lane: string): number {
    return this.sql.value("SELECT count(*) FROM outbox WHERE lane = ? AND state = 'queued'", lane) as number;
  }

  queued(): QueuedMessage[] {
    return this.sql.all("SELECT id, lane, sealed, attempts FROM outbox WHERE state = 'queued' ORDER BY sealed, rowid");
  }

  content<Content>(id: string): Content {
    return JSON.parse(this.sql.value<string>("SELECT content FROM outbox WHERE id = ?", id) as string);
  }

  noteAttempt(id: string, state: MessageState, time: number, error: string | undefined): void {
    const text =
      "UPDATE outbox SET state = @state, attempts = attempts + 1, ended = @time, error = @error, content = iif(@state = 'queued', content, NULL) WHERE id = @id";
    this.sql.run(text, { id, state, time, error: error ?? null });
  }

  /** The error of the oldest message that is being tried again. */
  lastError(): string | undefined {
    return this.sql.value("SELECT error FROM outbox WHERE state = 'queued' AND error IS NOT NULL ORDER BY sealed");
  }

  fates(notice: number): Fate[] {
    const text =
      "SELECT alerts.lane, message, state, ended, error FROM alerts LEFT JOIN outbox ON id = message WHERE notice = ?";
    return this.sql
      .all<Fate & { message: string | null }>(text, notice)
      .map(({ lane, message, state, ended, error }) => ({
        lane,
        state: message === DROPPED ? "dropped" : (state ?? undefined),
        ended: ended ?? undefined,
        error: error ?? undefined,
      }));
  }

  expire(now: number): void {
    const referred = "SELECT message FROM alerts WHERE message IS NOT NULL";
    this.sql.run(`DELETE FROM outbox WHERE state != 'queued' AND sealed < ? AND id NOT IN (${referred})`, now - 3600);
  }
}
