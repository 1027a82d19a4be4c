import type { HookFunction } from "../hooks.ts";
import { hostsLog } from "../logs/hosts.ts";
import { alarmLog, noticeLog } from "../logs/notice.ts";
import { reporterLog } from "../logs/reporter.ts";
import { statsLog } from "../logs/stats.ts";
import type { HandlerOptions } from "../runtime/priorities.ts";
import { createStream, getStream, listStreams } from "./registry.ts";
import { globalPolicy } from "./stream.ts";

/** The logging framework. */
export const Log = {
  /**
   * Declares a stream, with a filter named `default` that logs all of it.
   * @example const visitors = Log.stream("Visitors::LOG", { ts: t.time, mac: t.mac.optional() });
   */
  stream: createStream,
  /**
   * A stream that another script declared.
   * @example Log.get("Visitors::LOG").disable();
   */
  get: getStream,
  /** Every stream, in the order of declaration. */
  streams: listStreams,
  /**
   * Adds a hook that sees each row of every stream, with the stream's id. STOP vetoes the row.
   * @example Log.policy((row) => (row.ip === "10.0.0.5" ? STOP : undefined));
   */
  policy: (hook: HookFunction<Record<string, unknown>, string>, options?: HandlerOptions): (() => void) =>
    globalPolicy.add(hook as HookFunction<unknown>, options, "a log policy"),
  /** The stream of hosts.log. */
  hosts: hostsLog,
  /** The stream of notice.log. */
  notice: noticeLog,
  /** The stream of notice_alarm.log. */
  alarm: alarmLog,
  /** The stream of reporter.log. */
  reporter: reporterLog,
  /** The stream of stats.log. */
  stats: statsLog,
};
