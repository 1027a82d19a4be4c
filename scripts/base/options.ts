import type { AtomKind } from "../../src/protocol/types.ts";
import { quote } from "../../src/values/text.ts";
import { parseTime } from "../../src/values/time.ts";
import { emit, loading } from "./events.ts";
import { exposeValue } from "./inspect.ts";
import { show } from "./print.ts";
import { textArgument } from "./runtime/arguments.ts";
import { setup } from "./runtime/host.ts";
import { type Fields, type Row, recordShape } from "./types.ts";
import { convertValue, type Shape } from "./values.ts";

/** The event of options. */
export interface OptionEvents {
  /** An option has a new value. `name` is `Module::name`. */
  option_changed: { name: string; value: unknown; previous: unknown };
}

/** What sets each option, by `Module::name`. `what` names the value's origin for errors. */
export const optionSetters = new Map<string, (value: unknown, what: string) => void>();

function fromText(kind: AtomKind | undefined, value: unknown): unknown {
  if (typeof value === "number" && (kind === "string" || kind === "enum")) return String(value);
  if (typeof value !== "string") return value;
  if (kind === "bool")
    return /^(t|true|yes|on|1)$/i.test(value) ? true : /^(f|false|no|off|0)$/i.test(value) ? false : value;
  if (kind === "time") return parseTime(value) ?? value;
  return /^(int|count|double)$/.test(kind ?? "") && /^[-+]?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}

/** Settings and config files give text for numbers, and one item or a comma-separated line for a list. */
function fromFile({ kind, container }: Shape, value: unknown): unknown {
  if (!container) return fromText(kind, value);
  if (typeof value === "number") return [fromText(kind, value)];
  const items =
    typeof value === "string"
      ? value
          .split(",")
          .map((item) => item.trim())
          .filter(Boolean)
      : value;
  return Array.isArray(items) ? items.map((item) => fromText(kind, item)) : value;
}

function declare<F extends Fields>(module: string, fields: F): Row<F> {
  const options = {};
  const configured = setup.options[textArgument(module, "a module's name")] ?? {};
  for (const [key, shape] of recordShape(fields, `the options of ${module}`).fields ?? []) {
    const name = `${module}::${key}`;
    if (optionSetters.has(name)) throw new Error(`there is an option ${quote(name)} already`);
    const convert = (given: unknown, what: string): unknown => convertValue(shape, fromFile(shape, given), what);
    let value = convert(configured[key], `options.${module}.${key} in the settings`);
    const set = (given: unknown, what: string): void => {
      const previous = value;
      value = convert(given, what);
      if (!loading.active && show(previous) !== show(value)) emit("option_changed", { name, value, previous });
    };
    optionSetters.set(name, set);
    exposeValue(name, () => value);
    Object.defineProperty(options, key, { enumerable: true, get: () => value, set: (given) => set(given, name) });
  }
  return Object.freeze(options) as Row<F>;
}

/** Values that a policy lets its users set. */
export const Options = {
  /**
   * Declares typed options. `options.MODULE.NAME` in the settings sets one; so do `Input.options` and assignment.
   * @example export const options = Options.declare("Visitors", { grace: t.interval.default("1h") });
   */
  declare,
};
