import type { Host } from "../protocol/events.ts";
import { alignColumns } from "../values/text.ts";

export const HOST_COLUMNS: Record<string, (host: Host) => string | undefined> = {
  IP: ({ ip, ips }) => ip && (ips.length > 1 ? `${ip} +${ips.length - 1}` : ip),
  MAC: ({ mac }) => mac,
  NAME: ({ name }) => name,
  VENDOR: ({ vendor, random_mac }) => vendor ?? (random_mac ? "(randomised)" : undefined),
  SEGMENT: ({ segment }) => segment,
};

export function printTable<Item>(items: Item[], columns: Record<string, (item: Item) => string | undefined>): void {
  const rows = items.map((item) => Object.values(columns).map((cell) => cell(item) || "-"));
  if (rows.length > 0) process.stdout.write(`${alignColumns([Object.keys(columns), ...rows]).join("\n")}\n`);
}

export function printJson(value: unknown): void {
  // JSON allows these controls unescaped, but a terminal would obey them.
  const text = JSON.stringify(value, undefined, 2).replace(
    /[\x7f-\x9f]/g,
    (c) => `\\u00${c.charCodeAt(0).toString(16)}`,
  );
  process.stdout.write(`${text}\n`);
}
