import type { Cell } from "../../protocol/types.ts";

/** Turns one log's rows into text. Every part ends with its line feed. */
export interface Format {
  header(opened: number): string;
  row(cells: readonly Cell[]): string;
  footer(closed: number): string;
}
