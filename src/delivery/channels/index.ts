import { join } from "node:path";
import type { Settings } from "../../config/schema.ts";
import type { Home } from "../../paths.ts";
import type { Channel } from "../message.ts";
import { MAIL } from "../routes.ts";
import { fileChannel } from "./files.ts";
import { sendmailChannel } from "./sendmail.ts";
import { smtpChannel } from "./smtp.ts";
import { webhookChannel } from "./webhook.ts";

const MAX_FILES = 10_000;

function mailChannel(mail: Settings["mail"], home: Home): Channel {
  if (mail.smtp) return smtpChannel(mail, mail.smtp, home.root);
  return mail.sendmail
    ? sendmailChannel(mail, mail.sendmail, home.root)
    : fileChannel(mail, join(home.logs, "mail"), MAX_FILES);
}

/** The channels that the settings name, and those of plugins. */
export function createChannels(
  { mail, webhooks }: Settings,
  home: Home,
  others: Record<string, Channel> = {},
): Map<string, Channel> {
  const hooks = Object.entries(webhooks).map(
    ([name, webhook]) => [name, webhookChannel(name, webhook, home.root)] as const,
  );
  return new Map([[MAIL, mailChannel(mail, home)], ...hooks, ...Object.entries(others)]);
}
