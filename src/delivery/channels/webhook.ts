import type { Settings } from "../../config/schema.ts";
import { causeOf } from "../../errors.ts";
import { printable, shorten } from "../../values/text.ts";
import { type Channel, DeliveryError, type OutgoingMessage } from "../message.ts";
import { conceal, readSecret } from "./secrets.ts";

type Webhook = Settings["webhooks"][string];

const json = (value: unknown): RequestInit => ({
  headers: { "content-type": "application/json" },
  body: JSON.stringify(value),
});
/** Slack reads `<!channel>` and `<url|text>` even in a code block. */
const slackText = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("`", "'");

const FORMATS: Record<Webhook["format"], (message: OutgoingMessage) => RequestInit> = {
  json: ({ id, time, subject, text, urgent, notices }) => json({ id, time, subject, text, urgent, notices }),
  ntfy: ({ subject, text, urgent }) => ({
    headers: {
      // Headers are ASCII; ntfy decodes RFC 2047.
      title: /^[ -~]*$/.test(subject) ? subject : `=?UTF-8?B?${Buffer.from(subject).toString("base64")}?=`,
      priority: urgent ? "high" : "default",
    },
    // Past 4,096 bytes ntfy makes an attachment of it.
    body:
      Buffer.byteLength(text) > 4000
        ? `${Buffer.from(text)
            .toString("utf8", 0, 3990)
            .replace(/\ufffd$/, "")}…`
        : text,
  }),
  slack: ({ subject, text }) =>
    json({ text: `\`${slackText(subject)}\`\n\`\`\`${slackText(shorten(text, 3000))}\`\`\`` }),
};

export function webhookChannel(name: string, webhook: Webhook, home: string): Channel {
  return {
    // The URL is often the secret.
    description: `webhook ${name}`,
    async send(message) {
      const url = readSecret(`webhooks.${name}.url`, webhook.url_env, undefined, home) ?? webhook.url ?? "";
      const token = readSecret(`webhooks.${name}.token`, webhook.token_env, webhook.token_file, home);
      // An error page often names the path that was asked for.
      const [, path, query] = /^\w+:\/\/[^/]+(\/[^?]{2,})?\/?(\?.+)?/.exec(url) ?? [];
      const clean = (text: string): string =>
        printable(shorten(conceal(text, url, path, query, token).replace(/\s+/g, " ").trim(), 200));
      const { headers, body } = FORMATS[webhook.format](message);
      let response: Response;
      try {
        response = await fetch(url, {
          method: "POST",
          headers: { ...headers, "idempotency-key": message.id, ...(token && { authorization: `Bearer ${token}` }) },
          body,
          redirect: "manual",
          signal: AbortSignal.timeout(15_000),
        });
      } catch (error) {
        throw new DeliveryError("connect", clean(causeOf((error as Error).cause ?? error)), "channel");
      }
      const reader = response.body?.getReader();
      const start = await reader?.read().catch(() => undefined);
      void reader?.cancel().catch(() => {});
      if (response.ok) return undefined;
      const { status } = response;
      // A wrong URL or token is mended in the settings, so such messages stay queued.
      const scope = [400, 410, 413, 415, 422].includes(status) ? "permanent" : status === 500 ? "message" : "channel";
      throw new DeliveryError(
        "request",
        `HTTP ${status} ${clean(Buffer.from(start?.value ?? []).toString())}`.trim(),
        scope,
      );
    },
  };
}
