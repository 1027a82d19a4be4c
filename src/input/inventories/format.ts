// What the readers of other tools' inventories share. Each gives rows with the same few names.
import { setImmediate } from "node:timers/promises";
import type { Reader, ReadRequest } from "../reader.ts";
import { type Entry, readRecords, TYPED } from "../readers/records.ts";

/** What a format does not have is undefined. Values are text, as the file has them. */
export interface InventoryRow {
  mac?: string;
  ip?: string;
  /** The name that the device gave itself. */
  name?: string;
  /** The name that a person gave it. It stands for `name` too. */
  label?: string;
  vendor?: string;
  owner?: string;
  last_seen?: string | number;
  first_seen?: string | number;
  expires?: string | number;
  state?: string;
  interface?: string;
  client_id?: string;
  approved?: boolean;
}

export type InventoryEntry = { line: number; record: InventoryRow } | { line: number; problem: string };

type Entries = Iterable<InventoryEntry>;

/** Takes all that a parser gives, and lets other work have its turns meanwhile. */
export async function gather<Item>(items: Iterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for (const item of items) if (all.push(item) % 2048 === 0) await setImmediate();
  return all;
}

function* usable(entries: Entries, columns: ReadRequest["columns"]): Iterable<Entry> {
  // IPv6 leases and routed hosts have no MAC. That is no fault, but a table of MACs has no use for them.
  const required = columns.filter(({ name, optional }) => !optional && /^(mac|hwaddr|ip|addr)$/.test(name));
  for (const entry of entries) {
    if ("problem" in entry) {
      yield entry;
      continue;
    }
    const { label, name = label, ip } = entry.record;
    const record: Record<string, unknown> = { ...entry.record, name, hostname: name, ip, addr: ip };
    if (required.every((column) => record[column.name] !== undefined)) yield { line: entry.line, record };
  }
}

export function inventoryReader(
  recognises: NonNullable<Reader["recognises"]>,
  parse: (request: ReadRequest) => Entries | Promise<Entries>,
  dialect = TYPED,
): Reader {
  return {
    recognises,
    read: async (request) => readRecords(usable(await parse(request), request.columns), request.columns, dialect),
  };
}

/** Keeps, of the rows for one address, only the last. One that is `gone` removes the address. */
export function lastByAddress(entries: Iterable<InventoryEntry & { gone?: boolean }>): InventoryEntry[] {
  const kept = new Map<unknown, InventoryEntry>();
  for (const entry of entries) {
    const key = "record" in entry ? entry.record.ip : entry;
    kept.delete(key);
    if (!entry.gone) kept.set(key, entry);
  }
  return [...kept.values()];
}
