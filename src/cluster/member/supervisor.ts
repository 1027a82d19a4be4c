// Keeps a node's process running, and starts it again after a crash, later each time.
import { type ChildProcess, fork } from "node:child_process";
import type { Console } from "../../engine/outlet.ts";
import { causeOf, Failure } from "../../errors.ts";
import { shipped } from "../../paths.ts";
import { type Clock, waitAtMost } from "../../protocol/clock.ts";
import { formatInterval } from "../../values/interval.ts";
import { EXPIRY, Requests, type Response } from "../requests.ts";
import type { Of } from "../wire/frames.ts";
import type { StartOrder } from "./child.ts";

const BACK_OFF = { first: 1, most: 60 };
/** A node that has run this long starts from the shortest pause again. */
const STEADY_SECONDS = 60;
const STOP_SECONDS = 3;
const OUTPUT_KEPT = 4000;
const NODE = "the node";

export type FromChild = { say: Parameters<Console["say"]> } | { response: Response };
export type Notification = Pick<Of<"notify">, "state" | "message" | "output">;

export class Supervisor {
  restarts = 0;
  readonly #requests: Requests;
  #child: ChildProcess | undefined;
  #pause = BACK_OFF.first;
  #isClosed = false;
  #stopped: Promise<void> = Promise.resolve();
  #cancelRestart = (): void => {};

  constructor(
    private readonly clock: Clock,
    private readonly console: Console,
    private readonly notify: (notification: Notification) => void,
  ) {
    this.#requests = new Requests(clock, EXPIRY.agent);
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  /** In place of the node that runs. It throws if the new one has failed or is not ready in time; it is kept trying. */
  async start(order: StartOrder, parent?: string): Promise<void> {
    await this.stop();
    if (this.#isClosed) throw new Failure("the agent is stopping");
    const child = this.#spawn(order);
    const ready = this.ask("start", order, parent);
    ready.then(
      () => this.notify({ state: "started", message: `the node has started as process ${child.pid}` }),
      (error) => {
        // One that is only slow, as with a large table, is left to it.
        if (causeOf(error).includes("did not answer") || this.#child !== child) return;
        this.notify({ state: "error", message: `the node cannot start: ${causeOf(error)}` });
        if (child.pid !== undefined) child.kill();
      },
    );
    await ready;
  }

  async ask(op: string, args: unknown, parent?: string): Promise<unknown> {
    const child = this.#child;
    if (!child) throw new Failure("the node is not running");
    return this.#requests.ask(NODE, (id) => child.send({ id, op, args }, () => {}), parent);
  }

  /** It also waits for a stop that is under way. */
  stop(): Promise<void> {
    this.#cancelRestart();
    const child = this.#child;
    this.#child = undefined;
    if (child?.pid !== undefined) this.#stopped = this.#end(child);
    return this.#stopped;
  }

  /** Stops it for good: a deploy or restart that is under way starts no other. */
  close(): Promise<void> {
    this.#isClosed = true;
    return this.stop();
  }

  async #end(child: ChildProcess): Promise<void> {
    const ended = new Promise((resolve) => child.on("exit", resolve));
    child.kill();
    await waitAtMost(this.clock, STOP_SECONDS, ended);
    child.kill("SIGKILL");
    await ended;
    this.#requests.abandon(NODE, "the node was stopped");
  }

  #spawn(order: StartOrder): ChildProcess {
    const { clock } = this;
    const child = fork(shipped("dist", "node.js"), { stdio: ["ignore", "inherit", "pipe", "ipc"] });
    const started = clock.elapsed();
    let output = "";
    const keep = (text: string): void => {
      output = (output + text).slice(-OUTPUT_KEPT);
    };
    this.#child = child;
    child.stderr?.setEncoding("utf8").on("data", keep);
    child.on("message", (message: FromChild) => {
      if ("response" in message) return this.#requests.answer(NODE, message.response);
      keep(`${message.say[1]}\n`);
      this.console.say(...message.say);
    });
    const ended = (how: string): void => {
      if (this.#child !== child) return;
      this.#child = undefined;
      if (clock.elapsed() - started > STEADY_SECONDS) this.#pause = BACK_OFF.first;
      const message = `${how}, and is started again in ${formatInterval(this.#pause)}`;
      this.#requests.abandon(NODE, how);
      // Its last words may still be in the pipe.
      clock.after(0.1, () => this.notify({ state: "crashed", message, output }));
      this.#cancelRestart = clock.after(this.#pause, () => {
        this.restarts++;
        this.start(order).catch(() => {});
      });
      this.#pause = Math.min(BACK_OFF.most, 2 * this.#pause);
    };
    child.on("exit", (code, signal) => ended(`the node ended with ${signal ?? `status ${code}`}`));
    // One that could not be made has no exit.
    child.on("error", (error) => child.pid === undefined && ended(`the node could not be run (${causeOf(error)})`));
    return child;
  }
}
