import { call, type Place } from "./runtime/calls.ts";
import { type HandlerOptions, Handlers } from "./runtime/priorities.ts";
import { report } from "./runtime/reports.ts";

/**
 * Return it from a hook to skip the hooks after it, like Zeek's `break`. No other value does.
 * @example Notice.policy((n) => (n.host?.random_mac ? STOP : undefined));
 */
export const STOP: unique symbol = Symbol("STOP");

/** A hook's function. It cannot be async, since its caller waits for the verdict. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing must be accepted
export type HookFunction<Argument, Extra = never> = (argument: Argument, extra: Extra) => typeof STOP | void;

/** Runs hooks inline, and gives the place of the one that stopped them. One that throws is passed over. */
export function runHooks<Argument>(
  { list }: Handlers<Argument>,
  argument: Argument,
  extra?: unknown,
): Place | undefined {
  for (let i = 0; i < list.length; i++) {
    const hook = list[i] as (typeof list)[0];
    const result = call(hook, argument, extra);
    if (result === STOP) return hook.place;
    if (result instanceof Promise) report("warning", "a hook cannot be async: nothing waits for it", hook.place);
  }
  return undefined;
}

/** A hook that one script offers and others add to. */
export interface Hook<Argument> {
  /** Adds a function, and returns what removes it again. */
  add(fn: HookFunction<Argument>, options?: HandlerOptions): () => void;
  /** Calls the functions by priority. False if one returned STOP. */
  run(argument: Argument): boolean;
}

/**
 * Makes a hook of your own.
 * @example export const worthAlerting = hook<Host>();  // later: if (worthAlerting.run(host)) ...
 */
export function hook<Argument>(): Hook<Argument> {
  const handlers = new Handlers<Argument>();
  return {
    add: (fn, options) => handlers.add(fn, options, "a hook"),
    run: (argument) => runHooks(handlers, argument) === undefined,
  };
}
