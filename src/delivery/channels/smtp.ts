import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Settings } from "../../config/schema.ts";
import { causeOf } from "../../errors.ts";
import { printable, shorten } from "../../values/text.ts";
import { type Channel, DeliveryError } from "../message.ts";
import { renderMail } from "./mime.ts";
import { conceal, readSecret } from "./secrets.ts";

type SmtpSettings = NonNullable<Settings["mail"]["smtp"]>;
interface SmtpError extends Error {
  code?: string;
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: SmtpError[];
}

const isForGood = ({ responseCode = 0 }: SmtpError): boolean => responseCode >= 500;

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
  if (/closed unexpectedly|^Timeout/.test(message) && !error.response) return ["session"];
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
  /** By message, the recipients that are left to try. After a restart the others get a second copy. */
  const putOff = new Map<string, string[]>();
  return {
    description: `${host}:${port}`,
    async send(message) {
      const pass = readSecret("mail.smtp.password", smtp.password_env, smtp.password_file, home);
      if ((user === undefined) !== (pass === undefined))
        throw new DeliveryError("settings", "mail.smtp.user and password_env or password_file go together", "channel");
      const { envelope, bytes } = await renderMail(message, mail, "windows");
      envelope.to = putOff.get(message.id) ?? envelope.to;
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
      const replyOf = ({ response, message: cause, recipient }: SmtpError): string => {
        // OpenSSL puts its reason among codes and source paths.
        const reply = conceal(
          response ?? /:SSL routines:[^:]*:([^:]+)/.exec(cause)?.[1] ?? cause,
          pass,
          pass && `\0${user}\0${pass}`,
        ).trim();
        return `${recipient ? `${recipient}: ` : ""}${printable(shorten(reply.replace(/\s*\n\s*/g, " "), 300))}`;
      };
      const { rejectedErrors: refusals = [] } = await transport
        .sendMail({ envelope, raw: bytes })
        .catch((error: SmtpError) => {
          const [stage, advice] = explain(error, security);
          const causes = error.rejectedErrors ?? [error];
          // A refused login or sender is mended in the settings, so such mail stays queued.
          const ownFault = stage === "recipient" || stage === "message";
          const scope = !ownFault ? "channel" : causes.every(isForGood) ? "permanent" : "message";
          if (scope === "permanent") putOff.delete(message.id);
          throw new DeliveryError(stage, causes.map(replyOf).join("; ") + (advice ? ` (${advice})` : ""), scope);
        })
        .finally(() => transport.close());
      putOff.delete(message.id);
      const replies = refusals.map(replyOf).join("; ");
      if (refusals.every(isForGood)) return replies ? `the server refused ${replies}` : undefined;
      // Greylisting puts off recipients one by one.
      if (putOff.size >= 1000) putOff.clear();
      const left = refusals.flatMap(({ recipient }: SmtpError) => recipient ?? []);
      putOff.set(message.id, left);
      throw new DeliveryError("recipient", replies, "message");
    },
  };
}
