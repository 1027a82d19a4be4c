import { decodeValue } from "../../../src/protocol/inputs.ts";
import { checkOptions } from "../runtime/arguments.ts";
import { callee } from "../runtime/calls.ts";
import { handle } from "../runtime/tasks.ts";
import { type Fields, type Row, recordShape } from "../types.ts";
import { assemble, flatten } from "../values.ts";
import { type InputHandle, SOURCE_KEYS, Source, type SourceOptions } from "./source.ts";

export interface EventsOptions<F extends Fields> extends SourceOptions {
  fields: F;
  /** Gets every row of every pass, in the order of the file. */
  onRow: (row: Row<F>) => unknown;
}

export function openEvents<F extends Fields>(options: EventsOptions<F>): InputHandle {
  checkOptions(options, [...SOURCE_KEYS, "fields", "onRow"], "Input.events");
  const shape = recordShape(options.fields, "fields");
  const columns = flatten(shape, true);
  const onRow = callee(options.onRow, "onRow");
  const waiting: string[] = [];
  const source: Source = new Source(options, [], columns, {
    // biome-ignore lint/correctness/useYield: it has nothing to wait for
    *receive(text) {
      waiting.push(text);
    },
    *announce() {
      for (let text = waiting.shift(); text !== undefined; text = waiting.shift()) {
        const lines = text.split("\n");
        for (let i = 1; i < lines.length && source.isOpen; i += 2) {
          yield* handle(onRow, assemble(shape, decodeValue(columns, lines[i] as string)) as Row<F>);
        }
      }
    },
  });
  return { name: source.name, reload: () => source.reload(), close: () => source.close() };
}
