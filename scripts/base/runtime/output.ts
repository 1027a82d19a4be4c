// Gathers what scripts produce, since a call across the wall costs as much as fifty inside.
import type { Effect } from "../../../src/protocol/sandbox.ts";
import { host } from "./host.ts";

const ROW_NUMBERS = 32 * 1024;
const MAX_EFFECTS = 4096;

/** Packed log rows; see RowBatch. Encoders write past the counts and then move them, so a row is whole or absent. */
export const rows = {
  numbers: new Float64Array(ROW_NUMBERS),
  room: ROW_NUMBERS,
  count: 0,
  texts: [] as string[],
  textCount: 0,
};

let effects: Effect[] = [];
const beforeOutput: (() => void)[] = [];

export function effect(item: Effect): void {
  if (effects.push(item) >= MAX_EFFECTS) output();
}

/** Registers what turns gathered state into effects at the end of a batch. */
export function onFlush(gather: () => void): void {
  beforeOutput.push(gather);
}

function output(): void {
  if (effects.length === 0 && rows.count === 0) return;
  rows.texts.length = rows.textCount;
  const text = rows.texts.join("");
  const numbers = rows.numbers.buffer.slice(0, rows.count * 8);
  const json = JSON.stringify(effects);
  if (!host.output(json, numbers, text, text.length)) host.output(json, numbers, JSON.stringify(text), -1);
  effects = [];
  rows.texts = [];
  rows.count = rows.textCount = 0;
}

export function flushOutput(): void {
  for (const gather of beforeOutput) gather();
  output();
}

/** Makes room for a row of so many numbers. */
export function makeRoom(size: number): void {
  output();
  if (size > rows.room) Object.assign(rows, { numbers: new Float64Array(size), room: size });
}
