import { createChannels } from "../delivery/channels/index.ts";
import { compose } from "../delivery/compose.ts";
import { MAIL } from "../delivery/routes.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { causeOf, Failure, UsageError } from "../errors.ts";
import type { NoticeRecord } from "../protocol/notices.ts";
import { isMailbox } from "../values/mailbox.ts";
import { quote } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { printLines } from "./output.ts";

/** Sends one message through each channel, past the outbox. */
export async function mailTest(recipients: string[], options: SiteOptions): Promise<void> {
  const wrong = recipients.find((recipient) => !isMailbox(recipient));
  if (wrong !== undefined) throw new UsageError(`${quote(wrong)} is no mail address`);
  const { settings, home } = new Site(options);
  const { mail, webhooks } = settings;
  const notice: NoticeRecord = {
    id: "test",
    time: Date.now() / 1000,
    note: "Monitor::Test",
    msg: "Test message",
    sub: "Notices will reach you this way.",
    actions: ["email"],
    email_dest: [],
    wording: { sections: [] },
    suppressed: 0,
  };
  const hasServer = mail.smtp !== undefined || mail.sendmail !== undefined;
  const failures: string[] = [];
  for (const [name, channel] of createChannels(settings, home)) {
    if (name === MAIL && !hasServer && Object.keys(webhooks).length > 0) continue;
    const to = name !== MAIL ? [] : recipients.length > 0 ? recipients : mail.to;
    try {
      const warning = await channel.send(compose([notice], { channel: name, kind: "notice", to }, mail.subject_prefix));
      if (warning) failures.push(`${channel.description}: ${warning}`);
      if (name === MAIL && !hasServer)
        plainConsole.say("warning", `no mail server is set (mail.smtp), so it was written to ${channel.description}`);
      else printLines([`${channel.description} accepted the message${to.length > 0 ? ` for ${to.join(", ")}` : ""}`]);
    } catch (error) {
      failures.push(`${channel.description}: ${causeOf(error)}`);
    }
  }
  if (failures.length > 0) throw new Failure(failures.join("\n"));
}
