import type { Command } from "commander";

/** Takes the command's arguments, then its options with the global ones. */
type Action = (...args: never[]) => Promise<void> | void;

/** Adds a command whose code is loaded only when it runs. `usage` is its name with its arguments. */
export function define(parent: Command, usage: string, summary: string, load: () => Promise<Action>): Command {
  const command = parent
    .command(usage)
    .summary(summary)
    .description(`${summary[0]?.toUpperCase()}${summary.slice(1)}.`);
  return command.action(async () => {
    const action = (await load()) as (...args: unknown[]) => Promise<void>;
    await action(...command.processedArgs, { set: [], ...command.optsWithGlobals() });
  });
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function withExamples(command: Command, ...lines: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${lines.map((line) => `  lanwarden ${line}`).join("\n")}`);
}

export function withPeriod(command: Command): Command {
  return command
    .option("--since <time>", 'from then on: 2026-03-01, "2026-03-01 14:00", yesterday, tuesday, or 2h (ago)')
    .option("--until <time>", "up to then")
    .option("--at <time>", "at that moment, or on that day");
}
