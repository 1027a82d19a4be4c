// Holds each handler call to its time limit.
import { createContext, Script } from "node:vm";
import { errorCode } from "../errors.ts";
import { CALLS, HANDLER, HOOKS, OVERDUE, PLACE } from "../protocol/sandbox.ts";

/** A longer gap between two checks is a suspended or starved process, or a built-in, which `guard` is for. */
const MAX_GAP_MS = 100;

/** The sandbox was stopped from outside and cannot go on. */
export class Hang extends Error {
  constructor(
    /** False if the time passed without the process running, as over a suspend. */
    readonly wasRunning: boolean,
  ) {
    super("hang");
  }
}

const context = createContext({ action: undefined });
const invoke = new Script("action()");

export class Watchdog {
  #checked = 0;
  #calls = -1;
  #hooks = -1;
  #inCall = 0;
  #inHook = 0;

  constructor(private readonly limitMs: number) {}

  /** QuickJS asks this every few thousand operations: whether to interrupt what is running. */
  isOverdue(status: Int32Array): boolean {
    const time = performance.now();
    const gap = Math.min(time - this.#checked, MAX_GAP_MS);
    this.#checked = time;
    if (status[PLACE] === 0) return false;
    if (status[OVERDUE] !== 0) return true;
    this.#inCall = status[CALLS] === this.#calls ? this.#inCall + gap : 0;
    this.#inHook = status[HOOKS] === this.#hooks && this.#inCall > 0 ? this.#inHook + gap : 0;
    this.#calls = status[CALLS] as number;
    this.#hooks = status[HOOKS] as number;
    if (this.#inCall <= this.limitMs) return false;
    // A hook is to blame only if this one call of it took most of the time.
    status[OVERDUE] = status[this.#inHook > this.limitMs / 2 ? PLACE : HANDLER] as number;
    return true;
  }

  /** The time since the last check was not the script's. */
  excuse(): void {
    this.#checked = performance.now();
  }

  /** Runs `action`, and ends it by force if it outlasts the limit by far: built-ins never ask `isOverdue`. */
  guard<Result>(action: () => Result, graceMs = 0): Result {
    const timeout = Math.min(2 ** 31, Math.ceil(this.limitMs * 1.5 + 500 + graceMs));
    const before = process.cpuUsage();
    context.action = action;
    try {
      return invoke.runInContext(context, { timeout });
    } catch (error) {
      if (errorCode(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      const { user, system } = process.cpuUsage(before);
      throw new Hang((user + system) / 1000 > timeout / 10);
    }
  }
}
