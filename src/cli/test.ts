import { readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { codeFrame } from "../authoring/code-frame.ts";
import { runTest, type Verdict } from "../authoring/test-run.ts";
import { keepEngineCompiled } from "../authoring/warm-engine.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { causeOf, Failure } from "../errors.ts";
import { shortPath } from "../paths.ts";
import { ScriptLoadFailure } from "../scripting/sandbox.ts";
import { plural, printable, printableLines } from "../values/text.ts";
import { printLines } from "./output.ts";

function findTests(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Failure(`there is no ${shortPath(path)}; lanwarden init makes a site with a test`);
  if (!stats.isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) =>
      entry.isDirectory() ? !/^(\.|node_modules$)/.test(entry.name) : /\.test\.m?[jt]s$/.test(entry.name),
    )
    .flatMap(({ name }) => findTests(join(path, name)))
    .sort();
}

function failed(error: unknown): Verdict {
  if (!(error instanceof ScriptLoadFailure)) return { declared: [], printed: "", failure: { message: causeOf(error) } };
  const { file, line, message } = error.problem;
  return { declared: [], printed: "", failure: { message, location: line ? `${file}:${line}` : file } };
}

function tell(name: string, { failure, printed }: Verdict): void {
  printLines([`${failure ? "FAIL" : "ok  "}  ${printable(name)}`]);
  if (!failure) return;
  const { message, location } = failure;
  const details = [
    ...(location ? [location, ...codeFrame(location)] : []),
    printableLines(message),
    ...(printed ? ["It printed:", printed] : []),
  ];
  printLines([details.join("\n").replace(/^/gm, "      "), ""]);
}

export async function test(paths: string[], options: SiteOptions & { update?: boolean; grep?: string }): Promise<void> {
  const { home } = new Site(options);
  const files = (paths.length > 0 ? paths : [home.site]).flatMap((path) => findTests(resolve(path)));
  await keepEngineCompiled();
  const verdicts: Verdict[] = [];
  for (const file of files) {
    const loaded = await runTest(file, options).catch(failed);
    if (loaded.declared.length === 0) {
      loaded.failure ??= { message: 'it declares no test; see test() in "lanwarden/test"' };
      verdicts.push(loaded);
      tell(shortPath(file), loaded);
    }
    for (const [index, declared] of loaded.declared.entries()) {
      if (!declared.name.includes(options.grep ?? "")) continue;
      const verdict = await runTest(file, options, { ...declared, index }).catch(failed);
      verdicts.push(verdict);
      tell(`${shortPath(file)}: ${declared.name}`, verdict);
    }
  }
  if (verdicts.length === 0) throw new Failure("no test was found; their files are named *.test.ts");
  const failures = verdicts.filter(({ failure }) => failure).length;
  printLines([`${plural(verdicts.length - failures, "test")} passed${failures > 0 ? `, ${failures} failed` : ""}`]);
  if (failures > 0) process.exitCode = 1;
}
