// The HTTP listener: the API, the metrics and the page's files.
import { readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import fastify, { type FastifyError, type FastifyInstance } from "fastify";
import type { Settings } from "../config/schema.ts";
import { NotFound, runOperation } from "../control/operation.ts";
import { OPERATIONS } from "../control/operations.ts";
import type { Monitor } from "../engine/monitor.ts";
import { causeOf, Failure, UsageError } from "../errors.ts";
import { shipped } from "../paths.ts";
import { quote } from "../values/text.ts";
import { EventStreams } from "./events.ts";
import { Gate } from "./gate.ts";
import { METRICS_TYPE, renderMetrics } from "./metrics.ts";
import { openApiDocument } from "./openapi.ts";
import { ROUTES } from "./routes.ts";

const MAX_BODY = 256 << 10;

/** The page holds no data, so these need no token. */
const PAGE_FILES: Record<string, [file: string, type: string]> = {
  "/": ["index.html", "text/html"],
  "/app.js": ["app.js", "text/javascript"],
  "/app.css": ["app.css", "text/css"],
  "/icon.svg": ["icon.svg", "image/svg+xml"],
};

// The token travels in a header and never in a cookie, so another site's requests carry no authority.
const HEADERS = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cache-control": "no-store",
};

function addOperations(app: FastifyInstance, monitor: Monitor): void {
  for (const { method, path: url, operation, parameters, input, output } of ROUTES) {
    app.route<{ Params: { host?: string } }>({
      method,
      url,
      async handler({ query, body, params: { host = "" } }, reply) {
        const given = (method === "GET" ? query : body) ?? {};
        if (typeof given !== "object" || Array.isArray(given)) throw new UsageError("the body must be one JSON object");
        const unknown = Object.keys(given).find((name) => !Object.hasOwn(parameters.shape, name));
        if (unknown)
          throw new UsageError(
            `unknown parameter ${quote(unknown)}; there are ${Object.keys(parameters.shape).join(", ") || "none"}`,
          );
        // The commands take patterns for many hosts; a route is about one.
        if (method !== "GET" && /[*/]/.test(host)) throw new UsageError("name one host, not a pattern");
        const result = await runOperation(OPERATIONS[operation], monitor, input?.({ ...given }, host) ?? { ...given });
        const headers = {};
        const answer = output ? output(result as never, headers) : result;
        return reply.headers(headers).send(answer);
      },
    });
  }
}

function readTls({ tls }: Settings["control"], root: string): { cert: Buffer; key: Buffer } | undefined {
  const read = (setting: "cert_file" | "key_file"): Buffer => {
    try {
      return readFileSync(resolve(root, tls?.[setting] ?? ""));
    } catch (error) {
      throw new Failure(`cannot read control.tls.${setting} ${tls?.[setting]}: ${causeOf(error)}`);
    }
  };
  return tls && { cert: read("cert_file"), key: read("key_file") };
}

function createApp(monitor: Monitor, https: ReturnType<typeof readTls>): FastifyInstance {
  const options = {
    bodyLimit: MAX_BODY,
    forceCloseConnections: true,
    requestTimeout: 30_000,
    routerOptions: { maxParamLength: 1000 },
  };
  const app = fastify({ ...options, https: https ?? null }) as unknown as FastifyInstance;
  const gate = new Gate(monitor.site.home.state, monitor.clock);
  const streams = new EventStreams();
  app.server.maxConnections = 500;
  monitor.ledger.listeners.add((event) => streams.send(event));

  app.addHook("onRequest", async ({ routeOptions, ip, headers }, reply) => {
    reply.headers(HEADERS);
    const status = Object.hasOwn(PAGE_FILES, routeOptions.url ?? "")
      ? undefined
      : gate.refusal(ip, headers.authorization);
    if (status === 401)
      return reply
        .code(401)
        .header("www-authenticate", "Bearer")
        .send({ error: "this needs the token that lanwarden token prints" });
    if (status === 429)
      return reply.code(429).header("retry-after", 60).send({ error: "too many failed logins; wait a minute" });
  });
  app.setNotFoundHandler((_, reply) =>
    reply.code(404).send({ error: "there is no such route; /api/openapi.json lists them" }),
  );
  app.setErrorHandler((error: FastifyError, _, reply) => {
    const own =
      error instanceof NotFound ? 404 : error instanceof UsageError ? 400 : error instanceof Failure ? 409 : undefined;
    const status = own ?? error.statusCode ?? 500;
    if (status >= 500) monitor.diagnostics.report({ level: "error", message: `the HTTP API failed: ${error.message}` });
    return reply.code(status).send({ error: error.message });
  });

  for (const [url, [file, type]] of Object.entries(PAGE_FILES)) {
    const content = readFileSync(shipped("dist", "page", file));
    app.get(url, (_, reply) => reply.type(`${type}; charset=utf-8`).send(content));
  }
  addOperations(app, monitor);
  app.get("/api/openapi.json", async () => openApiDocument());
  app.get("/metrics", async (_, reply) => {
    const status = await OPERATIONS.status.run(monitor, {});
    return reply.type(METRICS_TYPE).send(await renderMetrics(status, monitor.ledger.metrics.values()));
  });
  app.get("/api/events", { exposeHeadRoute: false }, ({ headers }, reply) => {
    if (streams.isFull) throw new Failure("too many streams are open");
    reply.hijack();
    reply.raw.writeHead(200, { ...HEADERS, "content-type": "text/event-stream", "x-accel-buffering": "no" });
    streams.add(reply.raw, () => gate.accepts(headers.authorization ?? ""));
  });
  return app;
}

/** Starts listening where `control.listen` says. */
export async function serveHttp(monitor: Monitor, listen: string): Promise<{ url: string; close(): Promise<void> }> {
  const { home, settings } = monitor.site;
  const https = readTls(settings.control, home.root);
  const { hostname, port } = new URL(`tcp://${listen}`);
  try {
    const app = createApp(monitor, https);
    await app.listen({ host: hostname.replace(/[[\]]/g, ""), port: Number(port) });
    return {
      url: `http${https ? "s" : ""}://${hostname}:${(app.server.address() as AddressInfo).port}/`,
      close: () => app.close(),
    };
  } catch (error) {
    throw new Failure(`cannot listen on ${listen} (control.listen): ${causeOf(error)}`);
  }
}
