import { type Clock, sleep } from "../protocol/clock.ts";
import type { Pacer } from "./pacer.ts";
import type { Probe } from "./probes/probe.ts";

export interface RoundOptions<Address> {
  attempts: number;
  /** Seconds after each pass. */
  wait: number;
  linger?: number;
  /** Gives the addresses anew for each pass. */
  addresses(): Iterable<Address>;
  /** Whether an address has answered or is excluded, as of this moment. */
  skip(address: Address): boolean;
  onSent?(count: number): void;
  /** Called when a pass has been sent. */
  onPass?(): void;
  pacer: Pacer;
  clock: Clock;
  signal: AbortSignal;
}

async function runPass<Address>(probe: Probe<Address>, pass: number, options: RoundOptions<Address>): Promise<boolean> {
  const { pacer, signal, skip } = options;
  const size = Math.max(1, Math.floor(pacer.burst / probe.cost));
  const iterator = options.addresses()[Symbol.iterator]();
  let sentAny = false;
  for (let done = false; !done && !signal.aborted; ) {
    const chunk: Address[] = [];
    while (chunk.length < size && !done) {
      const next = iterator.next();
      if (next.done) done = true;
      else if (!skip(next.value)) chunk.push(next.value);
    }
    if (chunk.length === 0) break;
    await pacer.take(chunk.length * probe.cost, signal);
    if (signal.aborted) break;
    await probe.send(chunk, pass);
    options.onSent?.(chunk.length * probe.cost);
    sentAny = true;
  }
  return sentAny;
}

/** Asks the addresses with each probe in turn, again and again, leaving out those that have answered. */
export async function runRound<Address>(probes: Probe<Address>[], options: RoundOptions<Address>): Promise<void> {
  try {
    for (const probe of probes) {
      for (let pass = 0; pass < (probe.once ? 1 : options.attempts); pass++) {
        options.pacer.passes++;
        if (!(await runPass(probe, pass, options).finally(() => options.pacer.passes--))) break;
        options.onPass?.();
        if (!probe.once) await sleep(options.clock, options.wait, options.signal);
        if (!options.signal.aborted) await probe.collect();
      }
    }
    if (options.linger && probes.length > 0 && [...options.addresses()].some((address) => !options.skip(address))) {
      await sleep(options.clock, options.linger, options.signal);
      for (const probe of probes) if (!options.signal.aborted) await probe.collect();
    }
  } finally {
    options.onPass?.();
    for (const probe of probes) probe.close?.();
  }
}
