// What crosses the sandbox's wall: a batch of messages in, a batch of effects out.

import type { EngineEvent } from "./events.ts";
import type { InputProblem, InputRequest } from "./inputs.ts";
import type { LogTarget } from "./logs.ts";
import type { Role } from "./nodes.ts";
import type { NoticeRecord, NoticeSetup, Suppression, Wording } from "./notices.ts";
import type { HealthNotice, Report } from "./report.ts";

/** The name of the built-in module, in imports and in stack traces. */
export const BASE_MODULE = "lanwarden";

export type Message =
  | ({ kind: "event" } & EngineEvent)
  | { kind: "report"; report: Report }
  | { kind: "notice"; notice: HealthNotice }
  /** The files that were loaded, in order, each with its depth among the imports. */
  | { kind: "loaded"; scripts: [file: string, depth: number][]; mentions: Mentions }
  /** Asks for an `inspected` effect: about the value of this name, or without one about the scripts. */
  | { kind: "inspect"; id: number; name?: string }
  /** Part of one pass over an input. `text` crosses apart from the batch, so that it is not escaped twice. */
  | { kind: "rows"; input: number; text: string; last: boolean }
  /** The parts of a first pass that have arrived are void: the rest of the source could not be used. */
  | { kind: "rows_void"; input: number }
  /** Lets an input tell its script of the passes that have arrived. */
  | { kind: "changes"; input: number }
  | { kind: "input_problem"; input: number; problem: InputProblem }
  /** Fires the timers that are due, or with `repeat` those that an earlier realm had fired. */
  | { kind: "tick"; repeat?: Firings };

/** How often timers have fired, by the `file:line` of their actions. */
export type Firings = Record<string, number>;

/** A message and the time at which it arose. */
export type TimedMessage = Message & { time: number };

export type Effect =
  | { kind: "print"; text: string }
  | { kind: "report"; report: Report }
  | { kind: "log_target"; target: LogTarget }
  | { kind: "input_open"; request: InputRequest }
  | { kind: "input_reload" | "input_close"; input: number }
  | { kind: "notice"; notice: NoticeRecord }
  | { kind: "notice_released"; id: string; wording: Wording }
  | { kind: "suppress"; suppression: Suppression }
  | { kind: "switched_off"; script: string }
  | { kind: "state"; entry: StateEntry }
  | { kind: "approval"; id: string; approved: boolean }
  | { kind: "publish"; topic: string; name: string; payload: Record<string, unknown> }
  | { kind: "subscribe"; topic: string }
  | { kind: "metric"; metric: MetricValues }
  | { kind: "inspected"; id: number; result: Inspection };

/** A host, whether the inventory has it as approved by policy, and what the policy's lists are asked for. */
export type ApprovalEntry = [id: string, approved: boolean, keys: string[]];

/** An address is easily taken over, so it counts only for a host without a MAC. */
export const approvalKeys = (macs: string[], ip: string | undefined): string[] =>
  macs.length > 0 || !ip ? macs : [ip];

/** The names that the scripts' text shows them to emit and to raise, against which others are checked. */
export interface Mentions {
  events: string[];
  notes: string[];
}

/** One entry of a persistent table. `key` and `value` are JSON; without a value it is removed. */
export interface StateEntry {
  name: string;
  key: string;
  value?: string;
  touched: number;
}

/** A script's metric, with a value for each combination of labels. */
export interface MetricValues {
  name: string;
  type: "counter" | "gauge";
  help: string;
  values: [labels: Record<string, string>, value: number][];
}

export interface ScriptFigures {
  file: string;
  off: boolean;
  calls: number;
  milliseconds: number;
  errors: number;
}

export interface Inspection {
  /** Every name that has a value. */
  names: string[];
  /** JSON. Of a table, its first entries. */
  value?: string;
  /** How many entries a table has. */
  size?: number;
  scripts: ScriptFigures[];
}

export interface Moment {
  now: number;
  elapsed: number;
}

/** What the built-in module is told before any script loads. */
export interface Setup extends Moment {
  /** Time is the wall clock's. Otherwise it moves only with the times of messages, and `elapsed` is `now`. */
  live: boolean;
  notices: NoticeSetup;
  /** Present in a cluster. */
  node?: { name: string; role: Role };
  /** The writer of a log filter that names none. */
  logWriter: string;
  /** All that there are. */
  logWriters: string[];
  /** Suppressions that are in force. Absent when there is no store, and so no use in telling of new ones. */
  suppressions?: Suppression[];
  /** The entries of persistent tables. Absent when there is no store. */
  state?: StateEntry[];
  /** What the settings give scripts' options, by module and name. */
  options: Record<string, Record<string, unknown>>;
  /** The site's own policy is loading, so names in the settings that no script knows are mistakes. */
  wholeSite: boolean;
  /** What the names of the shipped policies start with. */
  policyFolder: string;
  /** Scripts whose handlers must not run. */
  switchedOff: string[];
  /** Seconds that one handler call may take. */
  timeout: number;
}

/** Where the scripts stand between two messages. */
export interface Progress {
  /** How many messages of the batch are finished. */
  done: number;
  /** Events that scripts emitted are still waiting. */
  busy: boolean;
  /** When the next timer is due, in elapsed seconds. */
  nextTimer?: number;
  /** When the next `schedule` timer is due. */
  nextSchedule?: number;
  fired?: Firings;
}

// The status words are an Int32Array inside the sandbox that the worker reads and writes in place.
// They say who is running at no cost to a call, and still do when the realm has died.
/** Counts handler calls; each starts the time limit anew. */
export const CALLS = 0;
/** The id of the handler that is running, or 0. */
export const HANDLER = 1;
/** Counts entries to and exits from the hooks that handlers set off. */
export const HOOKS = 2;
/** The id of the innermost handler or hook that is running, or 0. */
export const PLACE = 3;
/** Set by the worker to the id of the function that is over its time. */
export const OVERDUE = 4;
/** Random words start here, by which the worker finds the array. */
export const MARK = 5;

/** Why a step returned: to have promises run, in the middle of a message, between two, or at the end. */
export type StepResult = "jobs" | "paused" | "boundary" | "finished";

/** The worker's functions, as the built-in module sees them. */
export interface HostCalls {
  setup: string;
  mark: string;
  /** Gives a function's place its id. */
  place(file: string, line: number): number;
  /** Calls the engine, and waits. The arguments are a JSON list, and the answer is JSON of `{ value }` or `{ error }`. */
  ask(name: string, args: string): string;
  /** The `text` of a message of the current batch. */
  text(index: number): string;
  /**
   * Hands over effects and rows. Raw text loses NULs and lone surrogates on the way, so it is refused
   * unless `length` characters arrive; it must then be sent as JSON, with a `length` of -1.
   */
  output(effects: string, numbers: ArrayBuffer, text: string, length: number): boolean;
}

/** The built-in module's functions, as the worker sees them. */
export interface GuestCalls {
  /** Takes a batch: JSON of a Moment and its messages. */
  begin(batch: string): void;
  /** Runs handlers until the wall clock (in ms) passes `deadline`, or something else is needed. */
  step(deadline: number): StepResult;
  /** Outputs what is gathered, and gives Progress as JSON. */
  flush(): string;
}

export interface SourceLine {
  file: string;
  line: number;
}

/** The first frame of a QuickJS stack trace that lies in a script, other than those whose names start with `skip`. */
export function scriptFrame(stack: string, skip?: string): SourceLine | undefined {
  for (const frame of stack.split("\n", 200)) {
    const [, called, bare] = /^ +at (?:.*? \((.+):\d+:\d+\)|(.+):\d+:\d+)$/.exec(frame) ?? [];
    const file = called ?? bare;
    if (file && file !== BASE_MODULE && file !== "<input>" && !(skip && file.startsWith(skip))) {
      return { file, line: Number(/:(\d+):\d+\)?$/.exec(frame)?.[1]) };
    }
  }
  return undefined;
}

/** The notice for a script that was switched off. `cause` completes "It ...". */
export function switchedOffNotice({ file, line }: SourceLine, cause: string): HealthNotice {
  return {
    note: "Monitor::Script_Disabled",
    msg: `${file}:${line} ${cause}; the script is switched off`,
    sub: "Other scripts and discovery go on. Mend the script, then reload or restart lanwarden.",
  };
}
