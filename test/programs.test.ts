import { expect, test } from "vitest";
import { runProgram } from "../src/programs.ts";

test("a program gets its input, and its arguments with no shell between", async () => {
  expect(String(await runProgram(["echo", "$HOME; *"], { seconds: 60 }))).toBe("$HOME; *\n");
  expect(await runProgram(["cat"], { seconds: 60, input: Buffer.of(0, 255) })).toEqual(Buffer.of(0, 255));
});

test.for([
  [["sh", "-c", "printf 'first\\nlast\\033' >&2; exit 3"], 60, "sh ended with status 3: last\\x1b"],
  [["/no/such/program"], 60, "/no/such/program was not found"],
  [["yes"], 60, "yes wrote more than 1 MB"],
  [["sleep", "60"], 0.05, "sleep did not end within 0.05 s"],
] as const)("%j fails with its cause", async ([command, seconds, message]) => {
  await expect(runProgram(command, { seconds })).rejects.toThrow(message);
});
