// Requests that wait for a response: their ids, their expiry, and the requests made on their behalf.
import { randomUUID } from "node:crypto";
import { causeOf, Failure } from "../errors.ts";
import type { Clock } from "../protocol/clock.ts";
import { formatInterval } from "../values/interval.ts";

/** An agent gives up before the controller does, so that its more specific error is the one that arrives. */
export const EXPIRY = { controller: 10, agent: 5 };

export interface Response {
  id: string;
  result?: unknown;
  error?: string;
}

export type Outcome<Result> =
  { name: string; result: Result; error?: undefined } | { name: string; result?: undefined; error: string };

export class Requests {
  readonly #open = new Map<string, { whom: string; settle(response: Response): void }>();

  constructor(
    private readonly clock: Clock,
    private readonly seconds: number,
  ) {}

  /** Sends a request to `whom`. Its id starts with its parent's, so a chain can be followed across nodes. */
  ask<Result>(whom: string, send: (id: string) => void, parent?: string): Promise<Result> {
    const id = `${parent ? `${parent}/` : ""}${randomUUID().slice(0, 13)}`;
    return new Promise((resolve, reject) => {
      const cancel = this.clock.after(this.seconds, () =>
        this.answer(whom, { id, error: `${whom} did not answer within ${formatInterval(this.seconds)}` }),
      );
      const settle = ({ result, error }: Response): void => {
        cancel();
        this.#open.delete(id);
        if (error === undefined) resolve(result as Result);
        else reject(new Failure(error));
      };
      this.#open.set(id, { whom, settle });
      send(id);
    });
  }

  /** Only the one that was asked can answer. */
  answer(whom: string, response: Response): void {
    const open = this.#open.get(response.id);
    if (open?.whom === whom) open.settle(response);
  }

  /** Fails all that waits for one that is gone. */
  abandon(whom: string, error: string): void {
    for (const id of this.#open.keys()) this.answer(whom, { id, error });
  }
}

/** Asks several at once, under one parent request, and gathers the result or error of each. */
export function collect<Result>(
  names: string[],
  ask: (name: string, parent: string) => Promise<Result>,
): Promise<Outcome<Result>[]> {
  const parent = randomUUID().slice(0, 8);
  return Promise.all(
    names.map((name) =>
      ask(name, parent).then(
        (result) => ({ name, result }),
        (error) => ({ name, error: causeOf(error) }),
      ),
    ),
  );
}

/** Runs the handler of a request, and gives its response. */
export async function respond(
  handlers: Record<string, (args: never, id: string) => unknown>,
  { id, op, args }: { id: string; op: string; args?: unknown },
): Promise<Response> {
  try {
    if (!Object.hasOwn(handlers, op)) throw new Error(`there is no request ${op}`);
    return { id, result: await handlers[op]?.(args as never, id) };
  } catch (error) {
    return { id, error: causeOf(error) };
  }
}
