// Runs one test of a policy test file, in a realm of its own.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import type { TestOptions } from "../../scripts/test/index.ts";
import { VirtualClock } from "../engine/clock.ts";
import { OfflineRun } from "../engine/offline.ts";
import type { SiteOptions } from "../engine/site.ts";
import { causeOf } from "../errors.ts";
import { readLogFile } from "../logging/reading/entries.ts";
import { shipped, shortPath } from "../paths.ts";
import type { Report } from "../protocol/report.ts";
import { scriptFrame } from "../protocol/sandbox.ts";
import { quote } from "../values/text.ts";
import { baselineFolder, compareWithBaseline } from "./baseline.ts";
import { TestLan } from "./test-lan.ts";
import { setUpTest } from "./test-setting.ts";

export interface Declared {
  name: string;
  options: TestOptions;
}

export interface Verdict {
  /** All of the file's tests. */
  declared: Declared[];
  failure?: Omit<Report, "level">;
  printed: string;
}

/** Without a test it only loads the file. It throws if that fails. */
export async function runTest(
  file: string,
  given: SiteOptions & { update?: boolean },
  test?: Declared & { index: number },
): Promise<Verdict> {
  const { site, time } = await setUpTest(given, test?.options);
  const own = `${shortPath(shipped("scripts", "test"))}/`;
  const out = mkdtempSync(join(tmpdir(), "lanwarden-test-"));
  const verdict: Verdict = { declared: [], printed: "" };
  const seen = { notices: [] as object[], mails: [] as object[], reports: [] as Report[] };
  const steps: [name: "advance", args: [number]][] = [];
  let ended = false;

  async function look(what: keyof typeof seen | "log" | "baseline", [name = ""]: string[]): Promise<unknown> {
    if (what !== "log" && what !== "baseline") return seen[what].splice(0);
    const log = join(out, `${basename(name, ".log")}.log`);
    if (what === "baseline") {
      const folder = baselineFolder(file, test?.name ?? "");
      const rival = verdict.declared.find(({ name }) => name !== test?.name && baselineFolder(file, name) === folder);
      if (rival) throw new Error(`the test ${quote(rival.name)} would share ${shortPath(folder)}; rename one of them`);
      return compareWithBaseline(log, folder, given.update === true);
    }
    const rows = [];
    if (existsSync(log))
      for await (const entries of readLogFile(log)) rows.push(...entries.map(({ values }) => values));
    return rows;
  }

  Object.assign(site.extensions.functions, {
    "test.declare"(name: string, options: TestOptions) {
      if (verdict.declared.some((other) => other.name === name)) throw new Error("another test has this name");
      verdict.declared.push({ name, options });
    },
    "test.step": (...step: (typeof steps)[0]) => steps.push(step),
    "test.look": look,
    "test.end"(message?: string, stack?: string) {
      const place = scriptFrame(stack ?? "", own);
      if (message !== undefined) verdict.failure = { message, location: place && `${place.file}:${place.line}` };
      ended = true;
    },
  });
  const clock = new VirtualClock(time);
  const run = new OfflineRun(site, out, clock, {
    print: (text) => (verdict.printed += text),
    say: (level, message, details) => level !== "info" && seen.reports.push({ level, message, ...details }),
    onNotice: (notice) => seen.notices.push(notice),
    onMail: ({ to, subject, text }) => seen.mails.push({ to, subject, text }),
  });
  const lan = new TestLan(file, run, clock, site);
  const signal = async (name: string, payload: object): Promise<void> => {
    await lan.advance(0);
    run.drafts.flush(clock.now());
    run.policy.post(`lanwarden/test:${name}`, payload);
    await run.policy.settled();
  };
  try {
    await run.policy.start({
      site,
      entries: [file],
      live: false,
      overrides: lan.overrides,
      runsCommands: false,
      recall: () => ({ suppressions: [] }),
    });
    if (test) await signal("start", { index: test.index });
    for (let step = steps.shift(); step && !ended; step = steps.shift()) {
      const [name, args] = step;
      const error = await (async () => lan[name](...args))().then(() => undefined, causeOf);
      await signal("resume", { error });
    }
  } finally {
    await run.finish().finally(() => rmSync(out, { recursive: true, force: true }));
  }
  const fault = seen.reports.find(({ level }) => level === "error");
  if (fault) {
    // A test's own hang is laid at the handler that calls it.
    const location = fault.location?.startsWith(own) ? undefined : fault.location;
    verdict.failure = { message: fault.message.replace(`${fault.location}: `, ""), location };
  }
  if (test && !ended)
    verdict.failure ??= { message: "it waits for something that never comes: time passes only in lan.advance()" };
  return verdict;
}
