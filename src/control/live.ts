// What only a running monitor can do.
import * as z from "zod";
import { UsageError } from "../errors.ts";
import { ENGINE_EVENTS } from "../protocol/event-names.ts";
import { isShallow, MAX_DEPTH } from "../values/depth.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import { NotFound, operation } from "./operation.ts";

const MAX_BACKLOG = 10_000;
const nothing = z.strictObject({});

export const reload = operation("live", nothing, (monitor) => monitor.reloader.reload());

export const sweepNow = operation("live", nothing, async ({ schedule }) => {
  const { scopes, ...figures } = await schedule.sweepNow();
  return { networks: [...new Set(scopes.flatMap(({ cidr }) => cidr ?? []))], ...figures };
});

export const printValue = operation(
  "live",
  z.strictObject({ name: z.string().optional() }),
  async ({ policy }, { name }) => {
    const { names, value, size } = await policy.inspect(name);
    if (name !== undefined && value === undefined)
      throw new NotFound(`no option or table is named ${quote(name)}; ${advise(name, names)}`);
    return { names, value: value === undefined ? undefined : (JSON.parse(value) as unknown), size };
  },
);

export const postedEvent = z.strictObject({
  name: z.string("an event's name").regex(/^[\w:.-]{1,200}$/, "an event's name"),
  payload: z.record(z.string(), z.unknown(), "one object").default({}),
});

export const postEvent = operation("live", postedEvent, ({ policy }, event) => {
  if (ENGINE_EVENTS.includes(event.name))
    throw new UsageError(`${event.name} is lanwarden's own event, and cannot be posted`);
  if (!isShallow(event.payload)) throw new UsageError(`the payload is nested more than ${MAX_DEPTH} deep`);
  if (policy.backlog > MAX_BACKLOG) throw new UsageError("the scripts are too far behind; try again later");
  policy.post(event.name, event.payload);
  return {};
});
