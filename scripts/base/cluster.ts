import type { Role } from "../../src/protocol/nodes.ts";
import { quote } from "../../src/values/text.ts";
import { type Events, on } from "./events.ts";
import { getStream } from "./log/registry.ts";
import "./logs/loaded-scripts.ts";
import "./logs/reporter.ts";
import "./logs/stats.ts";
import type { NoticeInput } from "./notice/info.ts";
import { forwarding, raise } from "./notice/raise.ts";
import { show } from "./print.ts";
import { messageTime } from "./runtime/clock.ts";
import { setup } from "./runtime/host.ts";
import { effect } from "./runtime/output.ts";
import { t } from "./types.ts";

const NOTICE = "lanwarden:notice";

function plainName(name: string, what: string): string {
  if (typeof name === "string" && /^[\w.:-]{1,200}$/.test(name)) return name;
  throw new TypeError(`${what} must be letters, digits and . : - _, not ${quote(name)}`);
}

function publish(topic: string, name: string, payload: object): void {
  const copy = JSON.parse(show([payload]))[0];
  if (typeof copy !== "object" || copy === null || Array.isArray(copy))
    throw new TypeError(`the payload of ${name} must be one object`);
  effect({
    kind: "publish",
    topic: plainName(topic, "a topic"),
    name: plainName(name, "an event's name"),
    payload: copy,
  });
}

/** This node, and the others. On a single machine, publishing reaches nobody. */
export const Cluster = {
  /** This node's name: `manager`, what it was invited as, or `standalone`. */
  node: setup.node?.name ?? "standalone",
  /** This node's role. */
  role: (setup.node?.role ?? "standalone") as Role | "standalone",
  /**
   * Raises an event on the other nodes that hear the topic: a role, `node.NAME`, or one of your own.
   * The payload crosses as JSON, and gains `from`, this node's name.
   * @example Cluster.publish("manager", "door_opened", { room: "lab" });
   */
  publish: <Name extends keyof Events>(topic: string, name: Name, payload: Omit<Events[Name], "from">): void =>
    publish(topic, name, payload),
  /**
   * Has this node hear a topic, and those below it such as `TOPIC.more`.
   * @example Cluster.subscribe("doors");
   */
  subscribe: (topic: string): void => effect({ kind: "subscribe", topic: plainName(topic, "a topic") }),
};

if (setup.node) {
  const node = t.string.doc("The node that the row is from.");
  for (const id of ["Reporter::LOG", "LoadedScripts::LOG"])
    getStream(id).addColumns({ node }, () => ({ node: Cluster.node }));
  getStream("Stats::LOG").addColumns({ node }, (row) => ({ node: (row.node as string | undefined) ?? Cluster.node }));
}

// Policy and suppression are the manager's alone.
if (setup.node && setup.node.role !== "manager") forwarding.send = (notice) => publish("manager", NOTICE, notice);
if (setup.node?.role === "manager") {
  on(NOTICE as "init", (payload) => {
    const { from, ...notice } = payload as unknown as NoticeInput & { from: string };
    // What a node says of its own health must say which node that is.
    const isHealth = String(notice.note).startsWith("Monitor::");
    const own = isHealth
      ? { msg: `${from}: ${notice.msg}`, identifier: notice.identifier && `${from} ${notice.identifier}` }
      : {};
    // When it was raised, by the manager's clock.
    raise({ ts: messageTime(), ...notice, ...own, peer_descr: from });
  });
}
