import { once } from "node:events";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer, type SMTPServerOptions } from "smtp-server";

/** A real SMTP server, on a port of loopback (0 is any) or on a Unix socket. */
export async function startSmtp(where: number | string = 0, options: SMTPServerOptions = {}) {
  const mails: (ParsedMail & { recipients: string[]; accepted: number })[] = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 50,
    disabledCommands: options.key ? [] : ["STARTTLS"],
    async onData(stream, { envelope }, done) {
      // A client that is killed leaves half a message.
      const mail = await simpleParser(stream).catch(done);
      if (!mail) return;
      mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address), accepted: Date.now() });
      done();
    },
    ...options,
  });
  server.on("error", () => {});
  await once(typeof where === "string" ? server.listen(where) : server.listen(where, "127.0.0.1"), "listening");
  return {
    mails,
    port: (server.server.address() as { port: number }).port,
    subjects: () => mails.map(({ subject }) => subject),
    close: () => new Promise<void>((resolve) => server.close(resolve)),
  };
}
