import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Settings } from "../../config/schema.ts";
import { causeOf } from "../../errors.ts";
import { printable, shorten } from "../../values/text.ts";
import { type Channel, DeliveryError } from "../message.ts";
import { renderMail } from "./mime.ts";
import { conceal, readSecret } from "./secrets.ts";

type SmtpSettings = NonNullable<Settings["mail"]["smtp"]>;
type SmtpError = Error & { code?: string; command?: string; response?: string; responseCode?: number };

const PORTS = { starttls: 587, tls: 465, none: 25 };

function explain(error: SmtpError, security: string): [stage: string, advice?: string] {
  const { code, command = "", message } = error;
  if (code === "EDNS") return ["name look-up"];
  if (/certificate|altnames/i.test(message)) return ["TLS", "for a private authority, set mail.smtp.ca_file"];
  if (/wrong version number|packet length too long/.test(message))
    return ["TLS", "this port does not start with TLS; try security: starttls"];
  if (code === "ETLS" || command === "STARTTLS") return ["STARTTLS", "for a relay without TLS, set security: none"];
  if (code === "EAUTH" || command.startsWith("AUTH")) return ["login"];
  if (/Greeting never received/.test(message))
    return ["greeting", security === "tls" ? undefined : "if this port starts with TLS, set security: tls"];
  if (error.responseCode === 530) return ["login", "the server wants TLS or mail.smtp.user"];
  if (command === "MAIL FROM") return ["sender", "mail.from sets it"];
  if (command === "RCPT TO" || code === "EENVELOPE") return ["recipient"];
  return [
    command === "DATA" || code === "EMESSAGE"
      ? "message"
      : /^(EHLO|HELO)/.test(command) || error.response
        ? "greeting"
        : "connect",
  ];
}

export function smtpChannel(mail: Settings["mail"], smtp: SmtpSettings, home: string): Channel {
  const security = smtp.security ?? (smtp.port === PORTS.tls ? "tls" : "starttls");
  const { host, user, port = PORTS[security] } = smtp;
  const readAuthority = (): Buffer | undefined => {
    try {
      return smtp.ca_file === undefined ? undefined : readFileSync(resolve(home, smtp.ca_file));
    } catch (error) {
      throw new DeliveryError(
        "settings",
        `cannot read mail.smtp.ca_file ${smtp.ca_file}: ${causeOf(error)}`,
        "channel",
      );
    }
  };
  return {
    description: `${host}:${port}`,
    async send(message) {
      const pass = readSecret("mail.smtp.password", smtp.password_env, smtp.password_file, home);
      const { envelope, bytes } = await renderMail(message, mail, "windows");
      const { createTransport } = await import("nodemailer");
      const transport = createTransport({
        host,
        port,
        secure: security === "tls",
        requireTLS: security === "starttls",
        ignoreTLS: security === "none",
        tls: { ca: readAuthority() },
        auth: user === undefined ? undefined : { user, pass },
        connectionTimeout: 10_000,
        greetingTimeout: 10_000,
        dnsTimeout: 10_000,
        socketTimeout: 60_000,
      });
      try {
        const { rejected } = await transport.sendMail({ envelope, raw: bytes });
        return rejected.length > 0 ? `the server refused the recipient ${rejected.join(", ")}` : undefined;
      } catch (thrown) {
        const error = thrown as SmtpError;
        const [stage, advice] = explain(error, security);
        const reply = conceal(error.response ?? error.message, pass, pass && `\0${user}\0${pass}`)
          .trim()
          .replace(/\s*\n\s*/g, " ");
        // A refused login or sender is mended in the settings, so such mail stays queued.
        const ownFault = stage === "recipient" || stage === "message";
        const scope = !ownFault ? "channel" : (error.responseCode ?? 0) >= 500 ? "permanent" : "message";
        throw new DeliveryError(stage, printable(shorten(reply, 300)) + (advice ? ` (${advice})` : ""), scope);
      } finally {
        transport.close();
      }
    },
  };
}
