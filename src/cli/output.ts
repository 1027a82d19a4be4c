// How commands print their results.
import type { Host } from "../protocol/events.ts";
import { alignColumns } from "../values/text.ts";
import { localParts } from "../values/time.ts";

export const HOST_COLUMNS: Record<string, (host: Host) => string | undefined> = {
  IP({ ip, ips }) {
    // Nearly every host has a link-local address, which is worth no mark.
    const more = ips.filter((other) => other !== ip && !other.startsWith("fe80:")).length;
    return more > 0 ? `${ip} +${more}` : ip;
  },
  MAC: ({ mac }) => mac,
  NAME: ({ name }) => name,
  VENDOR: ({ vendor, random_mac }) => vendor ?? (random_mac ? "(randomised)" : undefined),
  SEGMENT: ({ segment }) => segment,
};

/** Local time. */
export const timeCell = (time: number): string => Object.values(localParts(time)).join(" ");

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join("\n")}\n`);
}

export function printTable<Item>(items: Item[], columns: Record<string, (item: Item) => string | undefined>): void {
  const rows = items.map((item) => Object.values(columns).map((cell) => cell(item) || "-"));
  if (rows.length > 0) printLines(alignColumns([Object.keys(columns), ...rows]));
}

/** JSON allows some controls unescaped, but a terminal would obey them. */
export function jsonText(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(
    /[\x7f-\x9f]/g,
    (c) => `\\u00${c.charCodeAt(0).toString(16)}`,
  );
}

export function printJson(value: unknown): void {
  printLines([jsonText(value, 2)]);
}
