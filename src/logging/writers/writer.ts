import type { WriterOptions } from "../../protocol/logs.ts";
import type { Cell, Column } from "../../protocol/types.ts";

/** A log as a writer is told of it. */
export interface LogDescription {
  path: string;
  columns: readonly Column[];
  options: WriterOptions;
}

/** Puts one log's rows into files. It keeps no file open between calls, so any number of logs can be open. */
export interface LogWriter {
  /** Such as `.log`. Absent if it writes no file. */
  readonly extension?: string;
  /** Adds all of the rows, or throws and adds none. It makes the file if need be, and gives its size. */
  append(file: string, rows: readonly (readonly Cell[])[], opened: number): number;
  /** Marks the file as complete. */
  finish(file: string, closed: number): void;
}

export type WriterFactory = (log: LogDescription) => LogWriter;
