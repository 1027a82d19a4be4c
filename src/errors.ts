import { getSystemErrorMap } from "node:util";

/** A problem that the user can mend. The message says where, what and how; no stack is shown. */
export class Failure extends Error {
  readonly exitCode: number = 1;
}

/** A wrong command line. */
export class UsageError extends Failure {
  override readonly exitCode = 2;
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** The cause alone, such as "permission denied", for a message that names the place itself. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // zlib has error numbers of its own.
  if (errorCode(error)?.startsWith("Z_")) return `gzip: ${error.message}`;
  const { errno } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || error.message;
}

/** The command needs a running monitor. */
export class NotRunning extends Failure {}
