/** Time as every stage sees it, so that the same code runs on the wall clock, on a capture and in tests. */
export interface Clock {
  /** Seconds since the epoch. It may step. */
  now(): number;
  /** Seconds since some start. It never steps. */
  elapsed(): number;
  /** Calls `action` once after that many elapsed seconds, and returns what cancels it. */
  after(seconds: number, action: () => void): () => void;
}

/** Waits on a clock, or until the signal is aborted. */
export function sleep(clock: Clock, seconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const end = (): void => {
      cancel();
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const cancel = clock.after(seconds, end);
    signal?.addEventListener("abort", end);
  });
}

/** Waits for some work, but no longer than `seconds`. The work goes on. */
export async function waitAtMost(clock: Clock, seconds: number, work: Promise<unknown>): Promise<void> {
  const finished = new AbortController();
  await Promise.race([work, sleep(clock, seconds, finished.signal)]).finally(() => finished.abort());
}

/** Calls `action` every so many seconds, and returns what stops it. */
export function repeat(clock: Clock, seconds: number, action: () => void): () => void {
  const run = (): void => {
    cancel = clock.after(seconds, run);
    action();
  };
  let cancel = clock.after(seconds, run);
  return () => cancel();
}
