import { decodeKey, decodeValue, type InputProblem, TOLD_IN_FULL } from "../../../src/protocol/inputs.ts";
import { advise } from "../../../src/values/nearest.ts";
import { plural, quote } from "../../../src/values/text.ts";
import { optionSetters } from "../options.ts";
import { checkOptions } from "../runtime/arguments.ts";
import { report } from "../runtime/reports.ts";
import { handle } from "../runtime/tasks.ts";
import { recordShape, t } from "../types.ts";
import { flatten } from "../values.ts";
import { type InputHandle, Source, type SourceOptions } from "./source.ts";

const KEY = flatten(recordShape({ name: t.string }, "key"), false);
const VALUE = flatten(recordShape({ value: t.string, line: t.count }, "value"), false);

/** Why the option could not be set, if it could not. */
function apply(name: string, value: string): string | undefined {
  const set = optionSetters.get(name);
  if (!set) return `unknown option ${quote(name)}; ${advise(name, [...optionSetters.keys()])}`;
  try {
    set(value, name);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

/** It is read as a table, so that it takes effect before `init`, and later only for the lines that changed. */
export function openOptions(given: Omit<SourceOptions, "reader" | "options">): InputHandle {
  checkOptions(given, ["source", "name", "mode", "onError"], "Input.options");
  /** A line that has only moved sets nothing again. */
  const texts = new Map<string, string>();
  const faults: { message: string; line: number }[] = [];
  const source: Source = new Source({ mode: "reread", ...given, reader: "config" }, KEY, VALUE, {
    *receive(text) {
      const lines = text.split("\n");
      for (let i = 1; i < lines.length; i += 2) {
        const [name] = decodeKey(KEY, lines[i - 1] as string) as [string];
        // As in Zeek, deleting a line reverts nothing.
        if (!lines[i]) {
          texts.delete(name);
          continue;
        }
        const [value, line] = decodeValue(VALUE, lines[i] as string) as [string, number];
        if (texts.get(name) === value) continue;
        texts.set(name, value);
        const message = apply(name, value);
        if (message) faults.push({ message, line });
      }
      yield "paused";
    },
    *announce() {
      const all = faults.splice(0);
      const summary = all.slice(0, 1).map(({ message, line }) => ({
        message: `${plural(all.length, "line")} skipped; the first because of this: ${message}`,
        line,
      }));
      for (const { message, line } of all.length > TOLD_IN_FULL ? summary : all) {
        report("warning", message, { file: given.source, line });
        const problem: InputProblem = { level: "warning", message, location: `${given.source}:${line}` };
        if (source.onError) yield* handle(source.onError, problem);
      }
    },
  });
  return { name: source.name, reload: () => source.reload(), close: () => source.close() };
}
