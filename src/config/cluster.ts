import type * as z from "zod";
import { interval, list, named, parsed, section, size, text, whole } from "./fields.ts";

export const CLUSTER_ADDRESS = /^tcp:\/\/([\w.*-]+|\[[\da-f:]+\]):[1-9]\d{0,4}$/i;

const address = parsed("an address such as tcp://10.0.0.5:5555", (value) =>
  CLUSTER_ADDRESS.test(value) && Number(/\d+$/.exec(value)?.[0]) < 65534 ? value : undefined,
);

export const clusterSection = <Network extends z.ZodType>(network: Network) =>
  section({
    listen: address.optional().describe("Makes this the manager. It listens on this port and the two after it."),
    loggers: list(text)
      .prefault(["manager"])
      .describe("The nodes that write logs. Each other node keeps to one of them."),
    networks: named(list(network))
      .prefault({})
      .describe("By sensor: networks that a deploy has it sweep, besides its own."),
    heartbeat: interval("50ms").prefault("1s").describe("How often the manager asks who is there."),
    node_timeout: interval("200ms").prefault("15s").describe("Silence before a node is down."),
    spool: size("64KB", "1TB")
      .prefault("256MB")
      .describe("What a node keeps of sightings, and again of rows, while they are not acknowledged."),
    high_water_mark: whole(100, 10_000_000).prefault(1000).describe("Frames that ZeroMQ queues for one link."),
    linger: interval("0").prefault("500ms").describe("How long a closing socket goes on sending."),
    max_frame: size("1MB", "1GB")
      .prefault("32MB")
      .describe("The largest frame, and so the largest deploy. Give all nodes the same."),
  });
