import type { MetricValues } from "../../src/protocol/sandbox.ts";
import { quote } from "../../src/values/text.ts";
import { textArgument } from "./runtime/arguments.ts";
import { effect, onFlush } from "./runtime/output.ts";
import { convertAtom } from "./values.ts";

type Labels = Record<string, string | number | undefined>;

const MAX_METRICS = 1000;
/** Labels may come from the network. Past this many combinations, further ones count as one. */
const MAX_SERIES = 1000;
const names = new Set<string>();

function checkName(name: string, what: string): string {
  if (/^[a-z][a-z\d_]*$/.test(textArgument(name, what))) return name;
  throw new TypeError(`${what} must be lower-case letters, digits and underscores, not ${quote(name)}`);
}

/** Gives what changes the value for some labels. */
function declare(
  name: string,
  type: MetricValues["type"],
  help: string,
): (change: (value: number) => number, labels: Labels) => void {
  if (names.has(checkName(name, "a metric's name"))) throw new Error(`there is a metric ${quote(name)} already`);
  if (names.size >= MAX_METRICS) throw new RangeError(`there are ${MAX_METRICS} metrics already`);
  textArgument(help, "a metric's help");
  names.add(name);
  const series = new Map<string, MetricValues["values"][0]>();
  let changed = true;
  onFlush(() => {
    if (changed) effect({ kind: "metric", metric: { name, type, help, values: [...series.values()] } });
    changed = false;
  });
  return (change, given) => {
    const pairs = Object.entries(given).map(([key, value]) => [
      checkName(key, "a label"),
      String(value ?? "").slice(0, 200),
    ]);
    const isFull = series.size >= MAX_SERIES && !series.has(JSON.stringify(pairs.sort()));
    const labels = isFull ? [["overflow", "true"]] : pairs.sort();
    const key = JSON.stringify(labels);
    series.set(key, [Object.fromEntries(labels), change(series.get(key)?.[1] ?? 0)]);
    changed = true;
  };
}

/** Numbers for `/metrics`, where each is named `lanwarden_script_NAME`. */
export const Metrics = {
  /**
   * A number that only grows.
   * @example const visitors = Metrics.counter("visitors_total", "Unlisted devices.");  // visitors.inc({ segment })
   */
  counter(name: string, help: string): { inc(labels?: Labels, by?: number): void } {
    const change = declare(name, "counter", help);
    return {
      inc(labels = {}, by = 1) {
        if (!(Number.isFinite(by) && by >= 0)) throw new TypeError(`a counter cannot grow by ${quote(by)}`);
        change((value) => value + by, labels);
      },
    };
  },
  /**
   * A number that is set.
   * @example Metrics.gauge("printers_up", "Printers that answer.").set(3);
   */
  gauge(name: string, help: string): { set(value: number, labels?: Labels): void } {
    const change = declare(name, "gauge", help);
    return { set: (value, labels = {}) => change(() => convertAtom("double", value, "the value") as number, labels) };
  },
};
