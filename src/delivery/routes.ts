import type { Settings } from "../config/schema.ts";
import type { NoticeRecord } from "../protocol/notices.ts";
import type { Lane } from "./message.ts";

export const MAIL = "mail";

/** The lanes that a notice takes. Each of the `channels` that the settings do not name is an action. */
export function route(
  { actions, email_dest }: NoticeRecord,
  { mail, webhooks }: Settings,
  channels: Iterable<string> = [],
): Lane[] {
  const kind = actions.includes("page") ? "page" : "notice";
  // With no recipient set, mail is written to files; but a site that has set up only webhooks wants none.
  const unaddressed = mail.to.length === 0 && Object.keys(webhooks).length === 0;
  const lanes: Lane[] = [];
  if (email_dest.length > 0 || (unaddressed && (kind === "page" || actions.includes("email")))) {
    lanes.push({ channel: MAIL, kind, to: [...email_dest].sort() });
  }
  if (actions.includes("alarm") && (mail.to.length > 0 || unaddressed))
    lanes.push({ channel: MAIL, kind: "alarm", to: mail.to });
  for (const [channel, webhook] of Object.entries(webhooks)) {
    if (actions.some((action) => action === channel || webhook.actions.includes(action)))
      lanes.push({ channel, kind, to: [] });
  }
  for (const channel of channels) {
    if (channel !== MAIL && !Object.hasOwn(webhooks, channel) && actions.includes(channel))
      lanes.push({ channel, kind, to: [] });
  }
  return lanes;
}
