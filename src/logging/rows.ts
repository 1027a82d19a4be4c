import { MASK_BITS, type RowBatch } from "../protocol/logs.ts";
import type { Atom, AtomKind, Cell, Column } from "../protocol/types.ts";

/** Where a target's rows go. */
export interface RowSink {
  columns: readonly Column[];
  add(row: Cell[]): void;
}

/** Unpacks a RowBatch. */
export function unpackRows({ numbers, text }: RowBatch, sinkOf: (target: number) => RowSink | undefined): void {
  let at = 0;
  let textAt = 0;
  const string = (): string => {
    const start = textAt;
    textAt += numbers[at++] as number;
    return text.slice(start, textAt);
  };
  const atom = (kind: AtomKind): Atom => {
    switch (kind) {
      case "bool":
        return numbers[at++] === 1;
      case "double":
      case "time":
      case "interval":
        return numbers[at++] as number;
      case "int":
      case "count": {
        const value = numbers[at++] as number;
        return Number.isNaN(value) ? BigInt(string()) : value;
      }
      default:
        return string();
    }
  };
  while (at < numbers.length) {
    const sink = sinkOf(numbers[at++] as number);
    if (!sink) return;
    const { columns } = sink;
    const row = new Array<Cell>(columns.length);
    const masks = at;
    if (columns.some(({ optional }) => optional)) at += Math.ceil(columns.length / MASK_BITS);
    for (let i = 0; i < columns.length; i++) {
      const { kind, optional, container } = columns[i] as Column;
      if (optional && !((numbers[masks + Math.floor(i / MASK_BITS)] as number) & (1 << (i % MASK_BITS))))
        row[i] = undefined;
      else if (!container) row[i] = atom(kind);
      else {
        const elements: (Atom | undefined)[] = [];
        for (let left = numbers[at++] as number; left > 0; left--)
          elements.push(numbers[at++] === 0 ? undefined : atom(kind));
        row[i] = elements;
      }
    }
    sink.add(row);
  }
}
