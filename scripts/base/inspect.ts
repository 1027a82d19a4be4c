// What `lanwarden print` and `status --scripts` are told.
import { BASE_MODULE } from "../../src/protocol/sandbox.ts";
import { show } from "./print.ts";
import { scripts } from "./runtime/calls.ts";
import { effect } from "./runtime/output.ts";

const MAX_ENTRIES = 1000;
const MAX_NAMES = 10_000;

const exposed = new Map<string, () => { value: unknown; size?: number }>();

export function exposeValue(name: string, read: () => unknown): void {
  exposed.set(name, () => ({ value: read() }));
}

export function exposeTable<Table extends Iterable<unknown> & { size: number }>(name: string, table: Table): Table {
  if (exposed.size >= MAX_NAMES) return table;
  exposed.set(name, () => {
    const value: unknown[] = [];
    for (const entry of table) if (value.push(entry) === MAX_ENTRIES) break;
    return { value, size: table.size };
  });
  return table;
}

function toJson(value: unknown): string {
  const list = show([value]);
  // What `show` cannot turn into JSON, it describes.
  return list.startsWith("[an ") ? JSON.stringify(list) : list.slice(1, -1);
}

export function inspect(id: number, name = ""): void {
  const found = exposed.get(name)?.();
  const value = found && toJson(found.value);
  const figures = [...scripts.values()].filter(({ file }) => file !== BASE_MODULE);
  effect({ kind: "inspected", id, result: { names: [...exposed.keys()], value, size: found?.size, scripts: figures } });
}
