// Webhooks, sendmail and files.
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { simpleParser } from "mailparser";
import { describe, expect, onTestFinished, test } from "vitest";
import { fileChannel } from "../../src/delivery/channels/files.ts";
import { sendmailChannel } from "../../src/delivery/channels/sendmail.ts";
import { webhookChannel } from "../../src/delivery/channels/webhook.ts";
import { route } from "../../src/delivery/routes.ts";
import { newHome } from "../support.ts";
import { hostOf, messageOf, NOON, noticeOf, settingsOf } from "./fixtures.ts";

async function webhook(given: object, status = 200) {
  const calls: { headers: IncomingHttpHeaders; body: string }[] = [];
  const server = createServer(async (request, response) => {
    calls.push({ headers: request.headers, body: await text(request) });
    response.writeHead(status, { location: "/elsewhere" }).end(`${request.url} ${request.headers.authorization}`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/s3cret`;
  const { webhooks } = settingsOf({ webhooks: { chat: { url, token_file: "token", ...given } } });
  return { calls, channel: webhookChannel("chat", webhooks.chat, newHome({ token: "t0ken\n" }).root) };
}

describe("a webhook", () => {
  test("posts JSON with a token and a key that stays the same", async () => {
    const { calls, channel } = await webhook({});
    const message = messageOf([noticeOf("Hello", { host: hostOf() })]);
    await channel.send(message);
    expect(calls[0].headers).toMatchObject({ authorization: "Bearer t0ken", "idempotency-key": message.id });
    expect(JSON.parse(calls[0].body)).toMatchObject({
      subject: "[lanwarden] Hello",
      notices: [{ note: "Site::Thing", time: NOON, host: { ip: "192.168.1.23" } }],
    });
  });

  test("keeps to ntfy's ASCII headers and its size", async () => {
    const { calls, channel } = await webhook({ format: "ntfy" });
    await channel.send(messageOf([noticeOf("Zoë", { sub: "é".repeat(5000) })]));
    expect(calls[0].headers.title).toBe(`=?UTF-8?B?${Buffer.from("[lanwarden] Zoë").toString("base64")}?=`);
    expect(Buffer.byteLength(calls[0].body)).toBeLessThan(4096);
  });

  test("lets no name become Slack markup", async () => {
    const { calls, channel } = await webhook({ format: "slack" });
    await channel.send(messageOf([noticeOf("``` <!channel>")]));
    expect(JSON.parse(calls[0].body).text).toMatch(/^`[^`<]+`\n```[^`<]+```$/);
  });

  test.for([
    [400, "permanent"],
    [404, "channel"],
    [429, "channel"],
    [500, "message"],
    [302, "channel"],
  ] as const)("takes HTTP %i as a %s fault, and tells no secret", async ([status, scope]) => {
    const { calls, channel } = await webhook({}, status);
    const message = `request failed: HTTP ${status} *** Bearer ***`;
    await expect(channel.send(messageOf())).rejects.toMatchObject({ scope, message });
    expect(calls).toHaveLength(1);
  });

  test("gets the notices with its actions or its name", () => {
    const url = "http://127.0.0.1/";
    const settings = settingsOf({ mail: {}, webhooks: { all: { url }, pager: { url, actions: "page" } } });
    const lanes = ["log", "email", "page", "pager"].map((action) =>
      route(noticeOf("", { actions: [action], email_dest: [] }), settings).map(({ channel }) => channel),
    );
    expect(lanes).toEqual([[], ["all"], ["all", "pager"], ["pager"]]);
  });
});

describe("sendmail", () => {
  function sendmail(script: string) {
    const home = newHome({ sendmail: `#!/bin/sh\n${script}\n` });
    chmodSync(home.path("sendmail"), 0o755);
    return { home, channel: sendmailChannel(settingsOf().mail, home.path("sendmail"), home.root) };
  }

  test("gets the mail on stdin, and no address as an argument", async () => {
    const { home, channel } = sendmail('echo "$@" > args; cat > mail');
    await channel.send(messageOf(undefined, ["root"]));
    expect(home.read("args")).toBe("-t -oi\n");
    expect(await simpleParser(home.read("mail"))).toMatchObject({ to: { text: "root@localhost" } });
  });

  test.for([
    [67, "permanent"],
    [75, "channel"],
  ] as const)("status %i is a %s fault", async ([status, scope]) => {
    const { channel } = sendmail(`cat > /dev/null; echo sorry >&2; exit ${status}`);
    await expect(channel.send(messageOf())).rejects.toMatchObject({
      scope,
      message: expect.stringMatching(/: sorry$/),
    });
  });

  test("is named when it is missing", async () => {
    const channel = sendmailChannel(settingsOf().mail, "/no/sendmail", "/");
    await expect(channel.send(messageOf())).rejects.toThrow("sendmail failed: /no/sendmail was not found");
  });
});

test("the mail folder keeps its newest files, and all that are not its own", async () => {
  const home = newHome({ "0-mine.eml": "Subject: mine\n\n" });
  const channel = fileChannel(settingsOf().mail, home.root, 2);
  for (const n of [1, 2, 3]) await channel.send(messageOf([noticeOf(`n${n}`, { time: NOON + n })]));
  expect((await home.mails(".")).map(({ subject }) => subject)).toEqual(["mine", "[lanwarden] n2", "[lanwarden] n3"]);
});
