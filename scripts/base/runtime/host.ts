// What the worker left for this module. It is taken out of the globals before any script loads.
import { type HostCalls, MARK, type Setup } from "../../../src/protocol/sandbox.ts";

const globals = globalThis as { __host?: HostCalls };
export const host = globals.__host as HostCalls;
delete globals.__host;

export const setup: Setup = JSON.parse(host.setup);

/** Calls one of the engine's services. */
export function ask<Result>(name: string, ...args: unknown[]): Result {
  const { value, error } = JSON.parse(host.ask(name, JSON.stringify(args)));
  if (error !== undefined) throw new Error(error);
  return value;
}

const mark: number[] = JSON.parse(host.mark);
export const status = new Int32Array(MARK + mark.length);
status.set(mark, MARK);
