import type { Command } from "commander";
import { define, withExamples } from "./define.ts";

export function addPolicyCommands(program: Command): void {
  program.commandsGroup("Writing policy:");
  define(
    program,
    "init [dir]",
    "write a site to start from; it overwrites nothing",
    async () => (await import("../init.ts")).init,
  );
  define(
    program,
    "check [script...]",
    "load settings, scripts and tables, and report every problem",
    async () => (await import("../check.ts")).check,
  );
  const test = define(
    program,
    "test [path...]",
    "run the site's *.test.ts files on a fake clock",
    async () => (await import("../test.ts")).test,
  )
    .option("--grep <text>", "only the tests whose name has this text")
    .option("--update", "rewrite the baseline files");
  withExamples(test, "test", "test site/local.test.ts --grep approved");
  define(
    program,
    "reload",
    "have the monitor swap in changed scripts and settings",
    async () => (await import("../live.ts")).reload,
  );
  define(
    program,
    "print [name]",
    "show the live value of an option or a table, or list their names",
    async () => (await import("../live.ts")).print,
  ).option("--json", "print it as one JSON value");
  define(program, "scripts", "list the scripts that load, in order", async () => (await import("../check.ts")).scripts);
  define(
    program,
    "config",
    "print the settings in force, with secrets masked",
    async () => (await import("../config.ts")).config,
  ).option("--json", "print them as JSON");
  const plugins = define(
    program,
    "plugins",
    "list the packages, and what each provides",
    async () => (await import("../plugins.ts")).plugins,
  ).option("--json", "print one array");
  define(
    plugins,
    "init <name>",
    "make a package with a test, in site/packages/",
    async () => (await import("../init.ts")).initPackage,
  );
}
