import type { TestContext } from "vitest";
import type { Files } from "../lab/folder.ts";
import { newHome } from "../support.ts";

const IMPORTS = 'import { Input, Log, Notice, STOP, emit, every, hook, on, print, schedule, t } from "lanwarden"; ';

/** Runs the `.ts` files in their order, each with the API imported on its first line. */
export async function execAll(context: Pick<TestContext, "onTestFinished">, files: Files, ...settings: string[]) {
  const scripts = Object.keys(files).filter((name) => name.endsWith(".ts"));
  const home = newHome(files, context);
  for (const name of scripts) home.write({ [name]: IMPORTS + files[name] });
  const { code, stdout, stderr } = await home.run([
    ...["exec", ...scripts, "--out", "out"],
    ...settings.flatMap((setting) => ["--set", setting]),
  ]);
  return {
    home,
    code,
    stderr,
    printed: stdout.split("\n").slice(0, -1),
    reports: home
      .rows("out/reporter.log")
      .map(({ location, message }) => `${location} ${message}`)
      // On a starved machine a hang is believed only the second time.
      .filter((line) => !line.includes("kept waiting")),
    notices: home.rows("out/notice.log").map(({ note, msg }) => `${note} ${msg}`),
  };
}
