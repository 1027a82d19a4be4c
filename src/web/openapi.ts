import * as z from "zod";
import { version } from "../paths.ts";
import type { Host } from "../protocol/events.ts";
import { OTHER_ROUTES, ROUTES, type Route } from "./routes.ts";

const [text, texts, number, flag] = [z.string(), z.array(z.string()), z.number(), z.boolean()];

/** The compiler holds it to the type. */
const host = z.object({
  id: text,
  mac: text.optional(),
  ip: text.optional(),
  ips: texts,
  name: text.optional(),
  vendor: text.optional(),
  random_mac: flag,
  segment: text,
  method: text,
  state: z.enum(["up", "down", "unknown"]),
  first_seen: number,
  last_seen: number,
  baseline: flag,
  approved: flag,
  approved_by_policy: z.literal(true).optional(),
  macs: texts.optional(),
  vendor_class: text.optional(),
  product: text.optional(),
  services: texts.optional(),
  priority: number.optional(),
  down_after: number.optional(),
  ignored: z.literal(true).optional(),
} satisfies { [Key in keyof Host]-?: z.ZodType<Host[Key]> });

function toSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return rest;
}

const json = (name: string): object => ({ "application/json": { schema: { $ref: `#/components/schemas/${name}` } } });
const FAILURE = {
  description: "400 bad input, 401 no token, 404 no such host, 409 it cannot be done, 429 too many failed logins.",
  content: json("Error"),
};

function describe({ method, path, summary, parameters, answer }: Route): object {
  const schema = toSchema(parameters);
  const fields = Object.entries(schema.properties ?? {});
  const inPath = path.includes(":host")
    ? [{ name: "host", in: "path", required: true, schema: { type: "string" } }]
    : [];
  const inQuery = method === "GET" ? fields.map(([name, each]) => ({ name, in: "query", schema: each })) : [];
  return {
    summary,
    parameters: [...inPath, ...inQuery],
    requestBody:
      method !== "GET" && fields.length > 0
        ? { required: true, content: { "application/json": { schema } } }
        : undefined,
    responses: { 200: { description: "Done.", content: json(answer) }, default: FAILURE },
  };
}

export function openApiDocument(): object {
  const paths: Record<string, object> = {};
  for (const route of ROUTES) {
    const path = route.path.replace(":host", "{host}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: describe(route) };
  }
  for (const [path, [type, summary]] of Object.entries(OTHER_ROUTES)) {
    paths[path] = {
      ...paths[path],
      get: { summary, responses: { 200: { description: "Done.", content: { [type]: {} } }, default: FAILURE } },
    };
  }
  return {
    openapi: "3.1.0",
    info: { title: "lanwarden", version: version() },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
      schemas: {
        Host: toSchema(host),
        Hosts: { type: "array", items: { $ref: "#/components/schemas/Host" } },
        List: { type: "array", items: { type: "object" } },
        Object: { type: "object" },
        Error: toSchema(z.object({ error: text })),
      },
    },
  };
}
