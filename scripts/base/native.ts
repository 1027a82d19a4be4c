import { textArgument } from "./runtime/arguments.ts";
import { ask } from "./runtime/host.ts";

/**
 * Calls a function of a native plugin, and waits for its result. Arguments and result are what JSON can hold.
 * @example const digest = callNative<string>("sha256", host.mac);
 */
export function callNative<Result = unknown>(name: string, ...args: unknown[]): Result {
  return ask("native", textArgument(name, "a function's name"), args);
}
