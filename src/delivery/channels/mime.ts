import { hostname } from "node:os";
import type { Settings } from "../../config/schema.ts";
import type { OutgoingMessage } from "../message.ts";

export interface RenderedMail {
  envelope: { from: string; to: string[] };
  bytes: Buffer;
}

/** The message as a mail. Every attempt gives it the same Date and Message-ID. */
export async function renderMail(
  message: OutgoingMessage,
  settings: Settings["mail"],
  newline: "unix" | "windows",
): Promise<RenderedMail> {
  const { createTransport } = await import("nodemailer");
  const machine = hostname().replace(/[^\w.-]/g, "") || "localhost";
  const { envelope, message: bytes } = await createTransport({ streamTransport: true, buffer: true, newline }).sendMail(
    {
      from: settings.from ?? { name: "lanwarden", address: `lanwarden@${machine}` },
      // A bare user name is for the local mail system, and would be read as a display name.
      to: message.to.map((address) => (address.includes("@") ? address : `${address}@localhost`)),
      subject: message.subject,
      text: message.text,
      html: message.html,
      date: new Date(message.time * 1000),
      messageId: `<${message.id}@lanwarden.invalid>`,
      priority: message.urgent ? "high" : undefined,
      // RFC 3834: out-of-office robots do not answer this.
      headers: { "Auto-Submitted": "auto-generated" },
      textEncoding: "quoted-printable",
      disableFileAccess: true,
      disableUrlAccess: true,
    },
  );
  return { envelope: { from: envelope.from || "", to: envelope.to }, bytes: bytes as Buffer };
}
