// What the main thread and the sandbox's worker say to each other.
import type { MessagePort } from "node:worker_threads";
import type { GrantSettings } from "../grants.ts";
import type { RowBatch } from "../protocol/logs.ts";
import type { Progress, Setup, SourceLine } from "../protocol/sandbox.ts";

export interface LoadRequest {
  setup: Setup;
  /** Absolute paths, or names of shipped policies. */
  entries: string[];
  grants: GrantSettings;
  /** What can be imported by name. */
  packages: { name: string; folder: string; script?: string }[];
  /** Bytes. */
  memory: number;
  /** The scripts as they were first read, so that a new realm runs the same code. */
  sources: Map<string, string>;
}

export interface Batch {
  /** The Moment and its `messages`, less their texts. JSON crosses far quicker than the objects would. */
  json: string;
  /** The text of each message of rows. */
  texts: (string | undefined)[];
}

export type ToWorker = ({ kind: "load" } & LoadRequest) | ({ kind: "batch" } & Batch);

/** One hand-over from the sandbox. The targets of its rows are among its effects or earlier ones. */
export interface Output {
  /** JSON. */
  effects: string;
  rows: RowBatch;
}

/** How a blocked worker gets an answer: it is posted to the port, and then the first word of `bell` is set. */
export interface AnswerLine {
  port: MessagePort;
  bell: Int32Array;
}

export interface LoadProblem {
  file: string;
  line?: number;
  message: string;
}

/** Why a realm is unusable. */
export interface Death {
  culprit?: SourceLine;
  /** Completes "It ...". */
  cause: string;
  /** The process hardly ran meanwhile, so the culprit may only have been kept waiting. */
  doubtful?: boolean;
}

export type FromWorker =
  | {
      kind: "loaded";
      engine: WebAssembly.Module;
      scripts: [file: string, depth: number][];
      sources: Map<string, string>;
    }
  | { kind: "load_failed"; problem: LoadProblem; sources: Map<string, string> }
  /** The worker is blocked until the answer is on its line. */
  | { kind: "ask"; name: string; args: string }
  /** Without `progress` it comes from the middle of a message that has written much. */
  | { kind: "output"; outputs: Output[]; progress?: Progress; finished?: boolean }
  | ({ kind: "died" } & Death);
