import { type Command, Option } from "commander";
import { collect, define, withExamples, withPeriod } from "./define.ts";

function addCut(program: Command): void {
  const cut = define(
    program,
    "cut [column-or-file...]",
    "pick columns from logs, as zeek-cut does",
    async () => (await import("../cut.ts")).cut,
  )
    .description(
      "Prints the named columns of stdin or of log files, which may be gzipped or JSON. With none named, all.",
    )
    .option("-c", "include the first header block")
    .option("-C", "include all header blocks")
    .option("-m", "include the first header block's column names")
    .option("-M", "include all header blocks' column names")
    .option("-d", "print times as local dates")
    .option("-D <format>", "the same, in this strftime format")
    .option("-u", "print times as UTC dates")
    .option("-U <format>", "the same, in this strftime format")
    .option("-F <character>", "separate the output's columns by this")
    .option("-n", "print all columns but the named ones");
  // As in zeek-cut, the last flag of each kind wins.
  for (const flag of "cCmM") cut.on(`option:${flag}`, () => cut.setOptionValue("header", flag));
  for (const flag of "dDuU") {
    cut.on(`option:${flag}`, (format = cut.opts().time?.format) =>
      cut.setOptionValue("time", { utc: /u/i.test(flag), format }),
    );
  }
  withExamples(cut, "cut -d ts event ip name < logs/current/hosts.log", "cut note msg logs/*/notice.*");
}

export function addRecordCommands(program: Command): void {
  program.commandsGroup("Logs and notices:");
  const logs = withPeriod(
    define(
      program,
      "logs [name]",
      "read a log across its current and archived files",
      async () => (await import("../logs.ts")).logs,
    ),
  )
    .option("--where <field=value>", "only rows with this value, or with != without it; repeatable", collect)
    .option("--fields <a,b>", "only these columns")
    .option("-f, --follow", "go on with rows as they are written")
    .option("--json", "print one JSON object a line")
    .addOption(new Option("--csv", "print CSV that is safe to open in a spreadsheet").conflicts("json"));
  withExamples(logs, "logs hosts --since 7d --where event=new", "logs notice --since now --follow");
  addCut(program);

  withPeriod(
    define(
      program,
      "notices [host]",
      "list recent notices, and what became of each",
      async () => (await import("../notices.ts")).notices,
    ),
  )
    .option("--note <text>", "only those whose note has this text")
    .option("--limit <count>", "so many of the newest (default: 50)")
    .option("--json", "print one array");

  const mail = program.command("mail").description("try the mail server and the webhooks");
  define(
    mail,
    "test [recipient...]",
    "send a test message through each channel, and name the stage that fails",
    async () => (await import("../mail.ts")).mailTest,
  );
}
