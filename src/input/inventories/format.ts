// What the readers of other tools' inventories share. Each gives rows with the same few names.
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

export function inventoryReader(
  recognises: NonNullable<Reader["recognises"]>,
  parse: (request: ReadRequest) => Iterable<InventoryEntry> | Promise<Iterable<InventoryEntry>>,
): Reader {
  return {
    recognises,
    async read(request) {
      const entries = [...(await parse(request))].map((entry): Entry => {
        if (!("record" in entry)) return entry;
        const { name = entry.record.label, ip } = entry.record;
        return { line: entry.line, record: { ...entry.record, name, hostname: name, addr: ip } };
      });
      // IPv6 leases and routed hosts have no MAC. That is no fault, but a table of MACs has no use for them.
      const required = request.columns.filter(({ name, optional }) => !optional && /^(mac|ip|addr)$/.test(name));
      const isUsable = (entry: Entry): boolean =>
        entry.problem !== undefined ||
        required.every(({ name }) => (entry.record as Record<string, unknown>)[name] !== undefined);
      return readRecords(entries.filter(isUsable), request.columns, TYPED);
    },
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
