// What nodes say to each other: docs/cluster-protocol.md. All that arrives is checked against these schemas.
import * as z from "zod";
import { isShallow, MAX_DEPTH } from "../../values/depth.ts";
import { CANONICAL_MAC } from "../../values/mac.ts";
import { parsePrefix } from "../../values/subnet.ts";

/** Of the frames, and of the requests between controller and agent. */
export const VERSION = 1;
export const MANAGER = "manager";
export const NODE_NAME = /^[a-z\d][a-z\d_-]{0,62}$/i;

/** Each ends with a dot, so that no name is the start of another. */
export const TOPICS = {
  events: (topic: string) => `lanwarden.${topic}.`,
  /** For all nodes and agents. */
  everyone: "control.all.",
  manager: "control.manager.",
  node: (name: string) => `control.node.${name}.`,
  agent: (name: string) => `control.agent.${name}.`,
};

const TOO_DEEP = `it is nested more than ${MAX_DEPTH} deep`;

const text = z.string().max(1000);
const count = z.int().nonnegative();
export const scriptTopic = z.string().regex(/^[\w.:-]{1,200}$/);
export const scriptEvent = z.object({
  name: z.string().regex(/^[\w:.-]{1,200}$/),
  payload: z
    .record(z.string(), z.unknown())
    .refine((value) => isShallow(value), TOO_DEEP)
    .default({}),
});

const target = z.object({
  cidr: text,
  segment: text,
  ranges: z.array(z.object({ first: count, last: count })),
  ipv6: z.object({ groups: z.array(count).length(8), bits: count.max(128) }).optional(),
});

const nodeReport = z.object({
  part: z.literal("node"),
  /** What it can probe now. */
  targets: z.array(target),
  exclude: z.array(text.refine((entry) => CANONICAL_MAC.test(entry) || parsePrefix(entry) !== undefined)),
  /** The segments that it cannot watch. */
  lost: z.array(text),
  spooled: count,
});

const agentReport = z.object({ part: z.literal("agent"), api: count, standby: z.boolean(), deployed: text.optional() });

/** A logger's address and key, and for each node its public key and the hash of what proves it there. */
const logger = z.object({
  name: text,
  address: text,
  key: text,
  admits: z.record(z.string(), z.object({ key: text, proof: text })),
});

const presence = {
  session: text,
  time: z.number(),
  echo: z.number(),
  report: z.discriminatedUnion("part", [nodeReport, agentReport]),
};

const body = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("pulse"),
    session: text,
    time: z.number(),
    timeout: z.number().optional(),
    loggers: z.array(logger),
  }),
  z.object({ kind: z.literal("hello"), ...presence }),
  z.object({ kind: z.literal("heartbeat"), ...presence }),
  z.object({ kind: z.literal("batch"), spool: text, seq: count, first: count, items: z.array(z.unknown()) }),
  z.object({ kind: z.literal("ack"), spool: text, seq: count }),
  scriptEvent.extend({ kind: z.literal("event"), n: count.optional() }),
  z.object({ kind: z.literal("request"), id: text, op: text, args: z.unknown().optional() }),
  z.object({
    kind: z.literal("response"),
    id: text,
    result: z
      .unknown()
      .refine((value) => isShallow(value), TOO_DEEP)
      .optional(),
    error: z.string().optional(),
  }),
  z.object({
    kind: z.literal("notify"),
    id: text,
    state: z.enum(["started", "stopped", "crashed", "error"]),
    message: z.string(),
    output: z.string().optional(),
  }),
]);

const envelope = z.object({ v: z.literal(VERSION), from: z.string().regex(NODE_NAME) });

export type Body = z.output<typeof body>;
export type Frame = Body & { from: string };
export type Of<Kind extends Body["kind"]> = Extract<Frame, { kind: Kind }>;
export type NodeReport = z.output<typeof nodeReport>;
export type AgentReport = z.output<typeof agentReport>;
export type LoggerInfo = z.output<typeof logger>;

export function encodeFrame(from: string, content: Body): string {
  return JSON.stringify({ v: VERSION, from, ...content });
}

export function explain({ issues: [issue] }: z.ZodError): string {
  return `${issue?.path.join(".")}: ${issue?.message}`;
}

/** The frame, or what is wrong with it. */
export function decodeFrame(bytes: Buffer | undefined): Frame | string {
  let json: { v?: unknown };
  try {
    json = JSON.parse(String(bytes)) ?? {};
  } catch {
    return "it is not JSON";
  }
  if (json.v !== VERSION) return `its version is not ${VERSION}`;
  const [head, rest] = [envelope.safeParse(json), body.safeParse(json)];
  if (!head.success) return explain(head.error);
  return rest.success ? { ...rest.data, from: head.data.from } : explain(rest.error);
}
