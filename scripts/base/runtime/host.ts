// What the worker left for this module. It is taken out of the globals before any script loads.
import { type HostCalls, MARK, type Setup } from "../../../src/protocol/sandbox.ts";

const globals = globalThis as { __host?: HostCalls };
export const host = globals.__host as HostCalls;
delete globals.__host;

export const setup: Setup = JSON.parse(host.setup);

const mark: number[] = JSON.parse(host.mark);
export const status = new Int32Array(MARK + mark.length);
status.set(mark, MARK);
