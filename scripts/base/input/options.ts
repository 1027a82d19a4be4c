import { decodeKey, decodeValue } from "../../../src/protocol/inputs.ts";
import { advise } from "../../../src/values/nearest.ts";
import { quote } from "../../../src/values/text.ts";
import { optionSetters } from "../options.ts";
import { checkOptions } from "../runtime/arguments.ts";
import { report } from "../runtime/reports.ts";
import { recordShape, t } from "../types.ts";
import { flatten } from "../values.ts";
import { type InputHandle, Source, type SourceOptions } from "./source.ts";

const KEY = flatten(recordShape({ name: t.string }, "key"), false);
const VALUE = flatten(recordShape({ value: t.string, line: t.count }, "value"), false);

function apply(file: string, name: string, value: string, line: number): void {
  try {
    const set = optionSetters.get(name);
    if (!set) throw new Error(`unknown option ${quote(name)}; ${advise(name, [...optionSetters.keys()])}`);
    set(value, name);
  } catch (error) {
    report("warning", (error as Error).message, { file, line });
  }
}

/** It is read as a table, so that it takes effect before `init`, and later only for the lines that changed. */
export function openOptions(given: Omit<SourceOptions, "reader" | "options">): InputHandle {
  checkOptions(given, ["source", "name", "mode", "onError"], "Input.options");
  const source = new Source({ mode: "reread", ...given, reader: "config" }, KEY, VALUE, {
    *receive(text) {
      const lines = text.split("\n");
      for (let i = 1; i < lines.length; i += 2) {
        // As in Zeek, deleting a line reverts nothing.
        if (!lines[i]) continue;
        const [name] = decodeKey(KEY, lines[i - 1] as string);
        const [value, line] = decodeValue(VALUE, lines[i] as string);
        apply(given.source, name as string, value as string, line as number);
      }
      yield "paused";
    },
    *announce() {},
  });
  return { name: source.name, reload: () => source.reload(), close: () => source.close() };
}
