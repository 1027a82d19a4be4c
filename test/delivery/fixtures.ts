import { onTestFinished } from "vitest";
import { settingsSchema } from "../../src/config/schema.ts";
import { compose } from "../../src/delivery/compose.ts";
import type { Host } from "../../src/protocol/events.ts";
import type { NoticeRecord } from "../../src/protocol/notices.ts";
import { startSmtp } from "../lab/smtp.ts";

export const NOON = new Date(2026, 0, 5, 12).getTime() / 1000;
export const ADMIN = "admin@example.org";

export const settingsOf = (given: object = {}) => settingsSchema.parse({ mail: { to: ADMIN }, ...given });

export const hostOf = (given: Partial<Host> = {}): Host => ({
  id: "h1",
  mac: "00:1b:63:00:00:01",
  ip: "192.168.1.23",
  ips: ["192.168.1.23"],
  random_mac: false,
  segment: "lan",
  method: "arp",
  state: "up",
  first_seen: NOON,
  last_seen: NOON,
  baseline: false,
  approved: false,
  ...given,
});

export const noticeOf = (msg: string, given: Partial<NoticeRecord> = {}): NoticeRecord => ({
  id: msg,
  time: NOON,
  note: "Site::Thing",
  msg,
  actions: ["log", "email"],
  email_dest: [ADMIN],
  wording: { sections: [] },
  suppressed: 0,
  ...given,
});

export const messageOf = (notices: NoticeRecord[] = [noticeOf("Hello")], to = [ADMIN]) =>
  compose(notices, { channel: "mail", kind: "notice", to }, "[lanwarden]");

export async function smtpServer(...args: Parameters<typeof startSmtp>) {
  const server = await startSmtp(...args);
  onTestFinished(server.close);
  return server;
}
