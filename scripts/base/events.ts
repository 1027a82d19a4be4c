import type { EngineEvents } from "../../src/protocol/events.ts";
import { quote } from "../../src/values/text.ts";
import type { NoticeEvents } from "./notice/raise.ts";
import type { OptionEvents } from "./options.ts";
import { textArgument } from "./runtime/arguments.ts";
import { type HandlerOptions, Handlers } from "./runtime/priorities.ts";
import { enqueue } from "./runtime/queue.ts";

/** Every event, with its payload. Add your own by declaration merging. */
export interface Events extends EngineEvents, NoticeEvents, OptionEvents {}

/** True while scripts load. */
export const loading = { active: true };

export const handlersByEvent = new Map<string, Handlers<object>>();

/**
 * Calls `handler` for every event of that name, and returns what removes it again. A handler may be async.
 * @example on("host_new", ({ host }) => print(host.ip, "is new"), { priority: 5 });
 */
export function on<Name extends keyof Events>(
  name: Name,
  handler: (payload: Events[Name]) => unknown,
  options?: HandlerOptions,
): () => void {
  const handlers = handlersByEvent.get(textArgument(name, "an event's name")) ?? new Handlers();
  handlersByEvent.set(name, handlers);
  return handlers.add(handler as (payload: object) => unknown, options, `the handler of ${name}`);
}

/**
 * Raises an event. Its handlers run after the current one has returned, in the order of raising.
 * @example emit("printer_seen", { host });
 */
export function emit<Name extends keyof Events>(
  name: Name,
  ...[payload]: Record<string, never> extends Events[Name] ? [payload?: Events[Name]] : [payload: Events[Name]]
): void {
  const handlers = handlersByEvent.get(textArgument(name, "an event's name"));
  if (payload !== undefined && (typeof payload !== "object" || payload === null)) {
    throw new TypeError(`the payload of ${name} must be one object, not ${quote(payload)}`);
  }
  // While scripts load, the handlers may be yet to come.
  if (!handlers && loading.active) handlersByEvent.set(name, new Handlers());
  const target = handlers ?? handlersByEvent.get(name);
  if (target) enqueue(target, payload ?? {});
}
