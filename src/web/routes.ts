// The HTTP API: each route is one of the operations that the commands use.
import * as z from "zod";
import { hostEdit, hostName } from "../control/hosts.ts";
import { OPERATIONS, type OperationName } from "../control/operations.ts";
import type { Host } from "../protocol/events.ts";

type Input = Record<string, unknown>;

export interface Route {
  method: "GET" | "POST" | "PATCH" | "DELETE";
  path: string;
  summary: string;
  operation: OperationName;
  /** The query of a GET, and else the body. */
  parameters: z.ZodObject;
  /** Makes the operation's input. `host` is from the path. */
  input?(given: Input, host: string): Input;
  /** Makes the answer, and may set headers. */
  output?(result: never, headers: Record<string, string>): unknown;
  /** The name of the answer's schema in the OpenAPI document. */
  answer: "Host" | "Hosts" | "List" | "Object";
}

const nothing = z.strictObject({});
const first = ([host]: Host[]): Host | undefined => host;
const ofHost = (given: Input, host: string): Input => ({ ...given, host });
const withoutHost = (name: "listChanges" | "listStays"): z.ZodObject =>
  (OPERATIONS[name].input as z.ZodObject).omit({ host: true });

export const ROUTES: Route[] = [
  {
    method: "GET",
    path: "/api/hosts",
    summary: "List hosts. The header X-Total-Count says how many fit, before offset and limit.",
    operation: "listHosts",
    parameters: OPERATIONS.listHosts.input,
    output({ total, hosts }: { total: number; hosts: Host[] }, headers) {
      headers["x-total-count"] = String(total);
      return hosts;
    },
    answer: "Hosts",
  },
  {
    method: "GET",
    path: "/api/changes",
    summary: "List the changes to all hosts in a period.",
    operation: "listChanges",
    parameters: withoutHost("listChanges"),
    answer: "List",
  },
  {
    method: "GET",
    path: "/api/hosts/:host",
    summary: "Get a host by id, MAC, address or name.",
    operation: "getHost",
    parameters: nothing,
    input: ofHost,
    answer: "Host",
  },
  {
    method: "PATCH",
    path: "/api/hosts/:host",
    summary: "Label, approve or ignore a host, or set its priority or down_after.",
    operation: "editHosts",
    parameters: hostEdit,
    input: (given, host) => ({ ...given, hosts: [host] }),
    output: first,
    answer: "Host",
  },
  {
    method: "DELETE",
    path: "/api/hosts/:host",
    summary: "Forget a host, with its history.",
    operation: "forgetHosts",
    parameters: nothing,
    input: (_, host) => ({ hosts: [host] }),
    output: first,
    answer: "Host",
  },
  {
    method: "POST",
    path: "/api/hosts/:host/merge",
    summary: "Declare other hosts to be the same device as this one.",
    operation: "mergeHosts",
    parameters: z.strictObject({ hosts: z.array(hostName, "a list of hosts") }),
    input: ({ hosts }, host) => ({ hosts: Array.isArray(hosts) ? [host, ...hosts] : hosts }),
    answer: "Host",
  },
  {
    method: "GET",
    path: "/api/hosts/:host/history",
    summary: "List when a host was up, or who had an address.",
    operation: "listStays",
    parameters: withoutHost("listStays"),
    input: ofHost,
    answer: "List",
  },
  {
    method: "GET",
    path: "/api/hosts/:host/changes",
    summary: "List the changes to a host.",
    operation: "listChanges",
    parameters: withoutHost("listChanges"),
    input: ofHost,
    answer: "List",
  },
  {
    method: "POST",
    path: "/api/scan",
    summary: "Sweep now. It answers when the sweep has ended.",
    operation: "sweepNow",
    parameters: nothing,
    answer: "Object",
  },
  {
    method: "GET",
    path: "/api/notices",
    summary: "List recent notices, with what became of each.",
    operation: "listNotices",
    parameters: OPERATIONS.listNotices.input,
    answer: "List",
  },
  {
    method: "GET",
    path: "/api/status",
    summary: "Get what `lanwarden status --json` prints.",
    operation: "status",
    parameters: nothing,
    answer: "Object",
  },
  {
    method: "POST",
    path: "/api/events",
    summary: "Raise an event of your own in the scripts.",
    operation: "postEvent",
    parameters: OPERATIONS.postEvent.input,
    answer: "Object",
  },
];

/** The routes that are no operation, with their types and summaries. */
export const OTHER_ROUTES = {
  "/api/events": ["text/event-stream", "Follow the engine's events, as server-sent events named like them."],
  "/api/openapi.json": ["application/json", "Get the OpenAPI document."],
  "/metrics": ["text/plain", "Get metrics for Prometheus."],
} as const;
