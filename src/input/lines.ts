// Rows in the form in which they cross into the sandbox: see protocol/inputs.ts.
import { setImmediate } from "node:timers/promises";

const CHUNK_ROWS = 4096;

/** Pairs of a key's line and a value's, joined into chunks. */
export class RowLines {
  readonly #chunks: string[] = [];
  #open: string[] = [];

  add(key: string, value: string): void {
    if (this.#open.push(key, value) < 2 * CHUNK_ROWS) return;
    this.#chunks.push(this.#open.join("\n"));
    this.#open = [];
  }

  /** At least one, which may be empty. */
  get chunks(): string[] {
    return [...this.#chunks, this.#open.join("\n")];
  }

  /** The values by key, where the last row of a key wins. */
  async toMap(): Promise<Map<string, string>> {
    const map = new Map<string, string>();
    for (const chunk of this.chunks) {
      const lines = chunk.split("\n");
      for (let i = 1; i < lines.length; i += 2) map.set(lines[i - 1] as string, lines[i] as string);
      await setImmediate();
    }
    return map;
  }
}

export interface Difference {
  /** What takes a table from the one state to the other. */
  lines: RowLines;
  removed: number;
  /** Whether the row of this key is the same in both. */
  isUnchanged(key: string): boolean;
}

export async function compare(before: RowLines, after: RowLines): Promise<Difference> {
  const [old, now] = [await before.toMap(), await after.toMap()];
  const lines = new RowLines();
  let [removed, count] = [0, 0];
  for (const [key, value] of now) {
    if (old.get(key) !== value) lines.add(key, value);
    if (++count % (8 * CHUNK_ROWS) === 0) await setImmediate();
  }
  // Removals come last, as in Zeek.
  for (const key of old.keys()) {
    if (++count % (8 * CHUNK_ROWS) === 0) await setImmediate();
    if (now.has(key)) continue;
    lines.add(key, "");
    removed++;
  }
  return { lines, removed, isUnchanged: (key) => old.get(key) === now.get(key) };
}
