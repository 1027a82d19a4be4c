import { existsSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const BYTES = 2 << 20;

/** Room that is set aside on the state's disk, so that the notice of a full disk can still be stored and mailed. */
export class Reserve {
  readonly #file: string;

  constructor(private readonly state: string) {
    this.#file = join(state, "reserve");
  }

  /** Only when there is plenty of room. */
  fill(): void {
    try {
      const { bavail, bsize } = statfsSync(this.state);
      if (!existsSync(this.#file) && bavail * bsize > 8 * BYTES) writeFileSync(this.#file, Buffer.alloc(BYTES));
    } catch {
      this.release();
    }
  }

  release(): void {
    try {
      rmSync(this.#file, { force: true });
    } catch {
      // The disk is read-only, so room is not what is missing.
    }
  }
}
