// Which reader suits a source, given the columns that are wanted from it.
import type { Column } from "../../protocol/types.ts";
import { ATOM_READERS } from "../atoms.ts";
import { matchColumns } from "../columns.ts";
import type { Reader } from "../reader.ts";
import { findHeader } from "./header.ts";
import { recognise } from "./index.ts";

/** These are known by their first row alone, which a table of one's own may happen to share. */
const HEADLESS = /^(dnsmasq|arpwatch|arp-scan|ethers|networks)$/;

/** Addresses, subnets or MACs, one on a line, need no header: the first of them cannot be a column's name. */
function isBareList(text: string, [column, second]: Column[]): boolean {
  if (!column || second || !/^(addr|subnet|mac)$/.test(column.kind)) return false;
  const first = /^[ \t]*([^#\s][^#\n]*)/m.exec(text.slice(0, 1 << 16))?.[1] ?? "";
  return ATOM_READERS[column.kind](first.trim(), {}) !== undefined;
}

/** Whether a line at the top, usually a comment, names all the columns. */
function hasHeader(text: string, columns: Column[]): boolean {
  try {
    const { names } = findHeader(text.slice(0, 1 << 13), columns, {});
    return matchColumns(names, columns).filter((place) => place >= 0).length > 1;
  } catch {
    return false;
  }
}

export function chooseReader(readers: Record<string, Reader>, path: string, text: string, columns: Column[]): string {
  const format = recognise(readers, path, text);
  if (format !== "csv" && !HEADLESS.test(format)) return format;
  if (isBareList(text, columns)) return "raw";
  return format === "csv" || hasHeader(text, columns) ? "csv" : format;
}
