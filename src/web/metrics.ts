import { Counter, Gauge, Registry } from "prom-client";
import type { Status } from "../control/status.ts";
import type { MetricValues } from "../protocol/sandbox.ts";

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

type Values = MetricValues["values"];

const one = (value: number | undefined): Values => (value === undefined ? [] : [[{}, value]]);
const by = (label: string, values: Record<string, number>): Values =>
  Object.entries(values).map(([name, value]) => [{ [label]: name }, value]);
const byScript = ({ scripts }: Status, read: (script: Status["scripts"][0]) => number): Values =>
  scripts.map((script) => [{ script: script.file }, read(script)]);

/** A name that ends in `_total` is a counter. */
export const METRICS: Record<string, [help: string, read: (status: Status) => Values]> = {
  healthy: ["1 if `lanwarden status` finds no problem.", ({ healthy }) => one(Number(healthy))],
  start_time_seconds: ["When the monitor started.", ({ started }) => one(started)],
  hosts: ["Known hosts, by `state`.", ({ hosts }) => by("state", hosts)],
  last_sweep_time_seconds: ["When the last sweep ended.", ({ last_sweep }) => one(last_sweep?.ended)],
  last_sweep_duration_seconds: ["How long it took.", ({ last_sweep }) => one(last_sweep?.duration)],
  packets_total: ["Packets, by `kind`: seen, malformed, dropped or sent.", ({ packets }) => by("kind", packets)],
  outbox_messages: ["Messages that wait to be delivered.", ({ outbox }) => one(outbox.queued)],
  log_rows_dropped_total: ["Rows that a failing disk has cost.", ({ rows_dropped }) => one(rows_dropped)],
  policy_calls_total: ["Calls of handlers and hooks, by `script`.", (status) => byScript(status, ({ calls }) => calls)],
  policy_seconds_total: [
    "Time in handlers, by `script`.",
    (status) => byScript(status, ({ milliseconds }) => milliseconds / 1000),
  ],
  policy_errors_total: ["Faults, by `script`.", (status) => byScript(status, ({ errors }) => errors)],
  memory_bytes: ["Resident memory.", ({ memory }) => one(memory)],
  disk_free_bytes: ["Room on the fuller of the disks with the state and the logs.", ({ disk }) => one(disk.free)],
  node_up: [
    "1 for each `node` of a cluster that is up.",
    ({ nodes = [] }) => nodes.map(({ name, state }) => [{ node: name }, Number(state === "up")]),
  ],
};

export function renderMetrics(status: Status, ofScripts: Iterable<MetricValues>): Promise<string> {
  const registry = new Registry();
  const own = Object.entries(METRICS).map(([name, [help, read]]) => ({
    name,
    help,
    values: read(status),
    type: name.endsWith("_total") ? "counter" : "gauge",
  }));
  for (const { name, help, type, values } of [
    ...own,
    ...[...ofScripts].map((metric) => ({ ...metric, name: `script_${metric.name}` })),
  ]) {
    if (values.length === 0) continue;
    const labelNames = [...new Set(values.flatMap(([labels]) => Object.keys(labels)))];
    const options = { name: `lanwarden_${name}`, help, labelNames, registers: [registry] };
    const metric = type === "counter" ? new Counter(options) : new Gauge(options);
    // A script's NaN or Infinity arrives as null, which would fail the whole scrape.
    for (const [labels, value] of values.filter(([, each]) => Number.isFinite(each)))
      metric instanceof Gauge ? metric.set(labels, value) : metric.inc(labels, value);
  }
  return registry.metrics();
}
