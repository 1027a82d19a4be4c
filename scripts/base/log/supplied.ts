// Columns that a function supplies, beside those of the row. Its faults must not cost another script its row.
import { quote } from "../../../src/values/text.ts";
import { type Callee, call, callee, FAILED } from "../runtime/calls.ts";
import { report } from "../runtime/reports.ts";
import { type Fields, recordShape } from "../types.ts";
import { convertValue, type Shape } from "../values.ts";

/** The shape of a record in which any column may be unset. */
export function optionalShape(fields: Fields, what: string): Shape {
  return { fields: recordShape(fields, what).fields?.map(([name, shape]) => [name, { ...shape, optional: true }]) };
}

/** Wraps the function so that it always gives a record of this shape. A wrong value is reported and left unset. */
export function supplier<Argument>(shape: Shape, fn: (argument: Argument) => unknown, what: string) {
  const source: Callee<Argument> = callee(fn, what);
  return (argument: Argument): Record<string, unknown> => {
    const given = call(source, argument);
    const values: Record<string, unknown> = Object.create(null);
    if (given === FAILED || !given) return values;
    if (typeof given !== "object" || given instanceof Promise) {
      report("error", `${what} gave ${quote(given)}; expected an object`, source.place);
      return values;
    }
    for (const [name, column] of shape.fields ?? []) {
      try {
        values[name] = convertValue(column, given[name as never], `column ${name}`);
      } catch (error) {
        report("error", `left unset: ${error instanceof Error ? error.message : quote(error)}`, source.place);
      }
    }
    return values;
  };
}
