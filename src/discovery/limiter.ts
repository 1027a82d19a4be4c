/** Lets only so many pieces of work run at once. */
export class Limiter {
  readonly #running = new Set<Promise<unknown>>();
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(size: number) {
    this.#free = size;
  }

  get waiting(): number {
    return this.#waiting.length;
  }

  /** Resolves with the work's result. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    return (await this.start(work)).result;
  }

  /** Resolves as soon as the work has started. */
  async start<Result>(work: () => Promise<Result>): Promise<{ result: Promise<Result> }> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const result = work();
    const ended: Promise<unknown> = Promise.allSettled([result]).then(() => {
      this.#running.delete(ended);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    });
    this.#running.add(ended);
    return { result };
  }

  /** Resolves once what is running now has ended. */
  async idle(): Promise<void> {
    await Promise.all(this.#running);
  }
}
