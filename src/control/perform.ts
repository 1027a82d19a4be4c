// Does what a command asks: through the monitor if one is running, and else on the home's state itself.
import type { SiteOptions } from "../engine/site.ts";
import { Home } from "../paths.ts";
import type { OperationName, ResultOf } from "./operations.ts";
import { askMonitor } from "./socket.ts";

export async function perform<Name extends OperationName>(
  options: SiteOptions,
  name: Name,
  input: object = {},
): Promise<ResultOf<Name>> {
  const reply = await askMonitor(new Home(options.home).state, name, input);
  return (
    reply ? reply.value : await (await import("./alone.ts")).performAlone(options, name, input)
  ) as ResultOf<Name>;
}
