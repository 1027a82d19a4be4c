// Rows in the form in which they cross into the sandbox: see protocol/inputs.ts.
import { setImmediate } from "node:timers/promises";

const CHUNK_ROWS = 4096;

/** Pairs of a key's line and a value's, joined into chunks. */
export class RowLines {
  readonly #chunks: string[] = [];
  #open: string[] = [];

  constructor(private readonly onChunk?: (text: string) => void) {}

  add(key: string, value: string): void {
    if (this.#open.push(key, value) < 2 * CHUNK_ROWS) return;
    this.#chunks.push(this.#open.join("\n"));
    this.#open = [];
    this.onChunk?.(this.#chunks.at(-1) as string);
  }

  /** At least one, which may be empty. */
  get chunks(): string[] {
    return [...this.#chunks, this.#open.join("\n")];
  }

  /** Visits every row, and lets other work have a turn after each chunk. */
  async visit(take: (key: string, value: string) => void, backwards = false): Promise<void> {
    for (const chunk of backwards ? this.chunks.reverse() : this.chunks) {
      const lines = chunk.split("\n");
      for (let i = 1; i < lines.length; i += 2) {
        const at = backwards ? lines.length - i : i;
        take(lines[at - 1] as string, lines[at] as string);
      }
      await setImmediate();
    }
  }
}

export interface Difference {
  /** What takes a table from the one state to the other. */
  lines: RowLines;
  removed: number;
  /** Whether the row of this key is the same in both. */
  isUnchanged(key: string): boolean;
}

/** Of several rows with one key, the last counts. */
export async function compare(before: RowLines, after: RowLines): Promise<Difference> {
  /** The rows of `after`, with null for those that `before` has too. */
  const now = new Map<string, string | null>();
  const [changed, gone] = [new Set<string>(), new Set<string>()];
  await after.visit((key, value) => now.set(key, value));
  await before.visit((key, old) => {
    const value = now.get(key);
    if (value === undefined) gone.add(key);
    else if (value === old && !changed.has(key)) now.set(key, null);
    else if (value !== null) changed.add(key);
  }, true);
  const lines = new RowLines();
  let count = 0;
  for (const [key, value] of now) {
    if (value !== null) lines.add(key, value);
    if (++count % (8 * CHUNK_ROWS) === 0) await setImmediate();
  }
  // Removals come last, as in Zeek.
  for (const key of [...gone].reverse()) {
    lines.add(key, "");
    if (++count % (8 * CHUNK_ROWS) === 0) await setImmediate();
  }
  return { lines, removed: gone.size, isUnchanged: (key) => now.get(key) === null };
}
