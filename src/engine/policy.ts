// The scripts as the rest of the engine sees them: one queue in, results out, whatever happens to a realm.
import { causeOf } from "../errors.ts";
import type { Clock } from "../protocol/clock.ts";
import type { Diagnostics, Report } from "../protocol/report.ts";
import { type Inspection, type Message, switchedOffNotice } from "../protocol/sandbox.ts";
import { type Results, Sandbox, type Services } from "../scripting/sandbox.ts";
import type { Death } from "../scripting/wire.ts";
import { type Plan, prepare } from "./plan.ts";
import { type Parcel, type Past, ScriptRun } from "./script-run.ts";

const BATCH = 1000;
/** Realms in a row that may die with no script to blame, or during their start, before scripts are given up. */
const MAX_DEATHS = 10;

export interface PolicyOptions {
  clock: Clock;
  diagnostics: Diagnostics;
  services: Services;
  /** `seq` is the last pending event that these results finish. */
  take(results: Results, seq: number | undefined): void;
}

export class Policy {
  /** Scripts that have hung or broken a realm. */
  readonly switchedOff = new Set<string>();
  hasStarted = false;
  /** While set, it also hears what the scripts and their inputs report. */
  onReport: ((report: Report) => void) | undefined;
  #run: ScriptRun;
  #plan: Plan | undefined;
  #queue: Parcel[] = [];
  /** Work on the realm is done one piece at a time. */
  #turn: Promise<unknown> = Promise.resolve();
  #state: "starting" | "idle" | "due" | "stopped" = "starting";
  #waiters: (() => boolean)[] = [];
  #cancelTimer = (): void => {};
  #blameless = 0;
  /** The script that was running at the last doubtful death. */
  #suspect: string | undefined;
  #past: Past | undefined;
  readonly #inspections = new Map<number, (result: Inspection) => void>();
  #lastInspection = 0;

  /** The sandbox's thread starts now, so that it is ready by `start`. */
  constructor(private readonly options: PolicyOptions) {
    this.#run = this.#newRun();
  }

  get run(): ScriptRun {
    return this.#run;
  }

  get hasStopped(): boolean {
    return this.#state === "stopped";
  }

  get backlog(): number {
    return this.#queue.length;
  }

  /** Loads the scripts, fills their tables and raises `init`. It throws a ScriptLoadFailure. */
  async start(plan: Plan, onLoaded = (): void => {}): Promise<void> {
    this.#plan = plan;
    await this.#inTurn(async () => {
      await this.#run.load(...prepare(plan, this.options.clock, [], new Map(plan.sources)));
      onLoaded();
      const death = await this.#run.init();
      if (!this.hasStopped) await this.#revive(death, false);
    });
    if (this.#state === "stopped") return;
    this.hasStarted = true;
    this.#state = "idle";
    this.#wake();
  }

  /** Swaps the scripts between two events. If the new ones do not load, it throws and the old ones go on. */
  async reload(plan: Plan, between: () => void): Promise<void> {
    const trial = new Sandbox(this.options.services);
    await trial.load(prepare(plan, this.options.clock, [], new Map())[0], () => {});
    void trial.close();
    await this.#inTurn(async () => {
      if (this.#state === "stopped") return;
      await this.#finish();
      between();
      this.#plan = plan;
      this.switchedOff.clear();
      await this.#revive(await this.#replace(trial.sources, false), false);
    });
    this.#wake();
  }

  send(message: Message, time = this.options.clock.now(), seq?: number): void {
    this.#queue.push({ messages: [{ ...message, time }], seq });
    this.#wake();
  }

  /** Raises an event that is not the engine's own. */
  post(name: string, payload: object): void {
    this.send({ kind: "event", name, payload } as Message);
  }

  /** The live value of an option or a table, and how the scripts are doing. */
  inspect(name?: string): Promise<Inspection> {
    const id = ++this.#lastInspection;
    this.send({ kind: "inspect", id, name });
    return new Promise<Inspection>((resolve) => this.#inspections.set(id, resolve)).finally(() =>
      this.#inspections.delete(id),
    );
  }

  /** Resolves when the condition holds. It is asked each time that the scripts have finished a batch. */
  until(condition: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const waiter = (): boolean => (this.#state === "stopped" || condition()) && (resolve() ?? true);
      if (!waiter()) this.#waiters.push(waiter);
    });
  }

  /** Resolves when inputs are read and no event is left, nor a `schedule` timer due by this elapsed time. */
  settled(timersUntil = -Infinity): Promise<void> {
    return this.until(() => {
      const { nextSchedule } = this.#run.progress;
      return (
        this.#state === "idle" && !this.#run.isReading && (nextSchedule === undefined || nextSchedule > timersUntil)
      );
    });
  }

  /** Handles what is queued, and raises `done`. */
  async stop(): Promise<void> {
    this.#state = "stopped";
    this.#cancelTimer();
    if (!this.hasStarted) return this.#run.close();
    await this.#inTurn(async () => {
      while (this.#queue.length > 0) await this.#handle(this.#queue.splice(0, BATCH));
      await this.#finish();
    });
    this.#notify();
  }

  #newRun(): ScriptRun {
    const { clock, diagnostics, take, services } = this.options;
    return new ScriptRun(
      clock,
      {
        take: (results, done) => {
          for (const effect of results.effects) {
            if (effect.kind === "switched_off") this.switchedOff.add(effect.script);
            else if (effect.kind === "report") this.onReport?.(effect.report);
            else if (effect.kind === "inspected") this.#inspections.get(effect.id)?.(effect.result);
          }
          take(results, done.findLast(({ seq }) => seq !== undefined)?.seq);
        },
        problem: (problem) => {
          diagnostics.report(problem);
          this.onReport?.(problem);
        },
        wake: () => this.#wake(),
      },
      services,
    );
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  #wake(): void {
    if (this.#state !== "idle") return;
    this.#state = "due";
    // A fault of the engine's own must end the process, and not leave it running without scripts.
    void this.#inTurn(() => this.#step()).then();
  }

  async #step(): Promise<void> {
    if (this.#state === "stopped") return;
    const { clock } = this.options;
    const live = this.#plan?.live === true;
    const { waiting, progress } = this.#run;
    // Inputs and events go by turns, so that neither starves the other.
    const own = waiting.splice(0);
    const batch = this.#queue.splice(0, BATCH);
    if (progress.busy || (live && (progress.nextTimer ?? Infinity) <= clock.elapsed())) {
      batch.push({ messages: [{ kind: "tick", time: live ? clock.now() : 0 }] });
    }
    if (own.length > 0) await this.#revive(await this.#run.run(own), true);
    if (batch.length > 0) await this.#handle(batch);
    if (this.#state !== "due") return;
    this.#state = "idle";
    this.#cancelTimer();
    const { nextTimer, busy } = this.#run.progress;
    if (busy || this.#queue.length + this.#run.waiting.length > 0) this.#wake();
    else if (live && nextTimer !== undefined)
      this.#cancelTimer = clock.after(nextTimer - clock.elapsed(), () => this.#wake());
    this.#notify();
  }

  #notify(): void {
    this.#waiters = this.#waiters.filter((waiter) => !waiter());
  }

  /** After a realm's death, the unfinished messages go to the next one. */
  async #handle(batch: Parcel[]): Promise<void> {
    for (let death = await this.#run.run(batch); death; death = await this.#run.run(batch)) {
      await this.#revive(death, true);
      // With no script to blame twice over, it is the message that no realm survives.
      if (this.#blameless >= 2) this.options.take({ effects: [], rows: [] }, batch.shift()?.seq);
    }
    this.#blameless = 0;
  }

  async #finish(): Promise<void> {
    const time = this.options.clock.now();
    await this.#handle([{ messages: [{ kind: "event", name: "done", payload: {}, time }] }]);
    // The notice of a script that `done` has had switched off.
    if (this.hasStopped && this.#queue.length > 0) await this.#handle(this.#queue.splice(0));
    await this.#run.close();
  }

  /** Starts a new realm after a death, without the culprit. `initialised` says whether `init` has had its effects. */
  async #revive(first: Death | undefined, initialised: boolean): Promise<void> {
    const { diagnostics } = this.options;
    for (let death = first, deaths = 0; death; deaths++) {
      const isExcused = death.doubtful && death.culprit?.file !== this.#suspect;
      this.#suspect = death.culprit?.file;
      const { culprit, cause }: Death = isExcused ? { cause: "was kept waiting in the middle of a call" } : death;
      const isNews = culprit !== undefined && !this.switchedOff.has(culprit.file);
      if (isNews) {
        this.switchedOff.add(culprit.file);
        const location = `${culprit.file}:${culprit.line}`;
        diagnostics.report({ level: "error", message: `${cause}; the script is switched off`, location });
        this.send({ kind: "notice", notice: switchedOffNotice(culprit, cause) });
      } else {
        this.#blameless++;
        diagnostics.report({ level: "error", message: `the sandbox ${cause}, and is started again` });
      }
      if (!isNews && deaths >= MAX_DEATHS) this.#giveUp(cause);
      death = await this.#replace(this.#run.sandbox.sources, initialised);
    }
  }

  async #replace(sources: Map<string, string>, muted: boolean): Promise<Death | undefined> {
    const plan = this.#plan as Plan;
    // With a store, repeating timers and rows would apply their changes to the stored state twice.
    if (muted && !this.#run.muted && plan.live && !plan.recall) this.#past = this.#run.past;
    await this.#run.close();
    const { handovers } = this.#run;
    this.#run = this.#newRun();
    this.#run.muted = muted;
    // Without a store the past is repeated instead, which takes the same rows again.
    if (plan.recall) this.#run.handovers = handovers;
    try {
      await this.#run.load(...prepare(plan, this.options.clock, [...this.switchedOff], sources));
    } catch (error) {
      if (plan.entries.length === 0) throw error;
      this.#giveUp(causeOf(error));
      return this.#replace(new Map(), muted);
    }
    return this.#run.init(this.#past);
  }

  /** The built-in logs and the notices' shortcuts go on without any script. */
  #giveUp(cause: string): void {
    this.#plan = { ...(this.#plan as Plan), entries: [] };
    const msg = `the scripts cannot be started again (${cause}); all are switched off`;
    this.options.diagnostics.notice({ note: "Monitor::Script_Disabled", msg });
  }
}
