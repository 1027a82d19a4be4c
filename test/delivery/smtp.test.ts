import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type { SMTPServerOptions } from "smtp-server";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { smtpChannel } from "../../src/delivery/channels/smtp.ts";
import { Folder } from "../lab/folder.ts";
import { unless } from "../support.ts";
import { ADMIN, messageOf, NOON, settingsOf, smtpServer } from "./fixtures.ts";

const PASSWORD = "correct horse";
const home = new Folder({ password: `${PASSWORD}\r\n` });
afterAll(() => home.remove());
const request =
  "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out ca.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
const NO_TLS = spawnSync("openssl", request.split(" "), { cwd: home.root }).status !== 0 && "openssl is missing";
const tls = { key: home.read("key.pem"), cert: home.read("ca.pem") };
const login = { user: "me", password_file: "password" };

const refusal = (responseCode: number, text: string) => Object.assign(new Error(text), { responseCode });

async function connect(options: SMTPServerOptions, smtp: object) {
  const server = await smtpServer(0, options);
  const { mail } = settingsOf({ mail: { to: ADMIN, smtp: { host: "127.0.0.1", port: server.port, ...smtp } } });
  return { server, channel: smtpChannel(mail, mail.smtp as NonNullable<typeof mail.smtp>, home.root) };
}

test.for(["tls", "starttls", "none"])("it logs in and delivers with security %s", async (security, context) => {
  unless(context, NO_TLS);
  const logins: unknown[] = [];
  const onAuth: SMTPServerOptions["onAuth"] = ({ username, password }, { secure }, done) => {
    logins.push([username, password, secure]);
    done(null, { user: username });
  };
  const options = { ...tls, secure: security === "tls", authOptional: false, allowInsecureAuth: true, onAuth };
  const { server, channel } = await connect(options, { security, ca_file: "ca.pem", ...login });
  const message = messageOf();
  expect(await channel.send(message)).toBeUndefined();
  expect(logins).toEqual([["me", PASSWORD, security !== "none"]]);
  expect(server.mails).toMatchObject([
    { recipients: [ADMIN], messageId: `<${message.id}@lanwarden.invalid>`, date: new Date(NOON * 1000) },
  ]);
});

describe("a failure names its stage", () => {
  const none = { security: "none" };
  const echo: SMTPServerOptions["onAuth"] = ({ password }, _, done) => done(new Error(`${password} is wrong`));
  const rejectData = (code: number): SMTPServerOptions => ({
    onData: (stream, _, done) => stream.resume().on("end", () => done(refusal(code, "not this"))),
  });
  test.for<[string, SMTPServerOptions, object, RegExp, string]>([
    ["an unknown authority by STARTTLS", tls, {}, /^TLS failed: self.signed.*ca_file/, "channel"],
    [
      "an unknown authority by TLS",
      { ...tls, secure: true },
      { security: "tls" },
      /^TLS failed: self.signed/,
      "channel",
    ],
    ["TLS to a plain port", {}, { security: "tls" }, /^TLS failed: [^:]*\(.*try security: starttls/, "channel"],
    ["no STARTTLS on offer", {}, {}, /^STARTTLS failed: 5.*security: none/, "channel"],
    ["a wrong password", { onAuth: echo }, { ...none, ...login }, /^login failed: 535 \*\*\* is wrong$/, "channel"],
    ["a missing login", { authOptional: false }, none, /^login failed: 530/, "channel"],
    ["a user without a password", {}, { ...none, user: "me" }, /^settings failed: mail.smtp.user and/, "channel"],
    ["an unset variable", {}, { user: "me", password_env: "NOT_SET_" }, /names NOT_SET_, which is not set/, "channel"],
    [
      "a refused sender",
      { onMailFrom: (_, __, done) => done(refusal(550, "who")) },
      none,
      /^sender failed: 550 who/,
      "channel",
    ],
    [
      "an unknown recipient",
      { onRcptTo: (_, __, done) => done(refusal(550, "who")) },
      none,
      /^recipient failed: admin@example.org: 550 who/,
      "permanent",
    ],
    ["a refused message", rejectData(554), none, /^message failed: 554 not this/, "permanent"],
    ["a message put off", rejectData(451), none, /^message failed: 451/, "message"],
  ])("%s", async ([, options, smtp, message, scope], context) => {
    unless(context, "key" in options && NO_TLS);
    const { server, channel } = await connect(options, smtp);
    await expect(channel.send(messageOf())).rejects.toMatchObject({ message: expect.stringMatching(message), scope });
    expect(server.mails).toEqual([]);
  });

  test("a dropped connection", async () => {
    const dropper = createServer((socket) => socket.once("data", () => socket.end()).write("220 hello\r\n"));
    await once(dropper.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void dropper.close());
    const { channel } = await connect({}, { ...none, port: (dropper.address() as AddressInfo).port });
    await expect(channel.send(messageOf())).rejects.toThrow(/^session failed: Connection closed/);
  });

  test("a closed port", async () => {
    const { server, channel } = await connect({}, none);
    await server.close();
    await expect(channel.send(messageOf())).rejects.toThrow(/^connect failed: .*refused/i);
  });
});

test("of three recipients, one that is put off gets the mail later, and none gets it twice", async () => {
  let greylisting = true;
  const onRcptTo: SMTPServerOptions["onRcptTo"] = ({ address }, _, done) =>
    done(address[0] === "x" ? refusal(550, "who") : address[0] === "g" && greylisting ? refusal(450, "later") : null);
  const { server, channel } = await connect({ onRcptTo }, { security: "none" });
  const message = messageOf(undefined, [ADMIN, "g@example.org", "x@example.org"]);
  await expect(channel.send(message)).rejects.toMatchObject({ scope: "message" });
  await expect(channel.send(message)).rejects.toMatchObject({ scope: "message" });
  greylisting = false;
  expect(await channel.send(message)).toBe("the server refused x@example.org: 550 who");
  expect(server.mails.map(({ recipients }) => recipients)).toEqual([[ADMIN], ["g@example.org"]]);
});
