import { quote } from "../../../src/values/text.ts";
import { checkOptions } from "./arguments.ts";
import { type Callee, callee } from "./calls.ts";

export interface HandlerOptions {
  /** Higher runs first; equal ones run in the order they were added. By default 0. */
  priority?: number;
}

const MAX_HANDLERS = 10_000;

/** Functions in the order of their priority. `list` is replaced, never changed, so a walk over it is safe. */
export class Handlers<Argument> {
  list: readonly (Callee<Argument> & { priority: number })[] = [];

  /** Returns what removes it again. */
  add(
    fn: (argument: Argument, extra: never) => unknown,
    options: HandlerOptions | undefined,
    what: string,
  ): () => void {
    const priority = options?.priority ?? 0;
    if (typeof priority !== "number" || Number.isNaN(priority) || (options && typeof options !== "object")) {
      throw new TypeError(`the options of ${what} must be like { priority: 5 }, not ${quote(options)}`);
    }
    if (options) checkOptions(options, ["priority"], what);
    if (this.list.length >= MAX_HANDLERS) throw new RangeError(`${what} would be one of more than ${MAX_HANDLERS}`);
    const entry = { ...callee(fn, what), priority };
    const at = this.list.findLastIndex((other) => other.priority >= priority) + 1;
    this.list = [...this.list.slice(0, at), entry, ...this.list.slice(at)];
    return () => {
      this.list = this.list.filter((other) => other !== entry);
    };
  }
}
