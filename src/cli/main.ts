#!/usr/bin/env node
import { CommanderError } from "commander";
import { errorCode, Failure } from "../errors.ts";
import { printableLines } from "../values/text.ts";
import { createProgram } from "./program.ts";

// A reader that has had enough, such as head or a terminal that was closed, is no error.
process.stdout.on("error", (error) => {
  if (errorCode(error) !== "EPIPE" && !process.stdout.isTTY) throw error;
  if (process.listenerCount("SIGTERM") === 0) process.exit(0);
});
process.stderr.on("error", () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof Failure) {
    process.stderr.write(`lanwarden: ${printableLines(error.message)}\n`);
    process.exitCode = error.exitCode;
  } else throw error;
}

// A look-up or a connection that nobody waits for any more must not keep the process.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
);
process.exit();
