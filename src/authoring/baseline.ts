import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { makeFolder, shortPath } from "../paths.ts";
import { decodeText } from "../text/decode.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";

/** Where one test of a test file keeps its baselines. */
export function baselineFolder(file: string, test: string): string {
  const slug = test.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
  // 60 characters fit a file name in any script.
  return join(dirname(file), "baselines", basename(file).replace(/\.test\.\w+$/, ""), [...slug].slice(0, 60).join(""));
}

function linesOf(file: string): string[] {
  const lines = decodeText(readFileSync(file)).split(/\r?\n/);
  return lines.filter((line) => line !== "" && !/^#(open|close)\b/.test(line));
}

/** It throws at the first line that differs. With `update` the log becomes the baseline. */
export function compareWithBaseline(log: string, folder: string, update: boolean): void {
  const name = basename(log, ".log");
  if (!existsSync(log)) {
    const written = readdirSync(dirname(log)).map((each) => basename(each, ".log"));
    throw new Error(`no row has been written to a log ${quote(name)}; ${advise(name, written)}`);
  }
  const [actual, baseline] = [linesOf(log), join(folder, basename(log))];
  if (update) {
    makeFolder(folder);
    return writeFileSync(baseline, `${actual.join("\n")}\n`);
  }
  if (!existsSync(baseline))
    throw new Error(`there is no baseline ${shortPath(baseline)}; lanwarden test --update writes it`);
  const expected = linesOf(baseline);
  const at = [...actual, undefined].findIndex((line, i) => line !== expected[i]);
  if (at < 0) return;
  const [wanted, got] = [expected, actual].map((each) => each[at] ?? "(the end)");
  throw new Error(
    `${name}.log differs from ${shortPath(baseline)}:${at + 1}; --update accepts that\nexpected ${wanted}\nbut got  ${got}`,
  );
}
