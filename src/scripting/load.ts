// Evaluates the site's scripts in a realm, and says where and why that failed.
import { causeOf } from "../errors.ts";
import { withAlternative } from "../protocol/globals.ts";
import { BASE_MODULE, OVERDUE, scriptFrame } from "../protocol/sandbox.ts";
import { nearest } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import { LoadError, type Modules } from "./modules.ts";
import { GuestError, type Realm } from "./realm.ts";
import { Hang } from "./watchdog.ts";
import type { LoadProblem } from "./wire.ts";

/** For reading and compiling, which a handler's time limit does not allow for. */
const GRACE_MS = 2000;
const ROOT = "<entry>";
/** Starts the name of a module that stands in for one that cannot be imported. The reason follows. */
const REFUSED = "<refused>";

function explainMissingExport(message: string, realm: Realm, modules: Modules): LoadProblem | undefined {
  const [, name, from] = /Could not find export '(.+)' in module '(.+)'/.exec(message) ?? [];
  if (!name || !from) return undefined;
  const importers = [...modules.importers.keys()].filter((file) => file !== from);
  const importing = new RegExp(
    name === "default"
      ? "import\\s+[\\w$]+\\s*(,|from)"
      : `(import|export)[^;]*?[{,]\\s*${name.replaceAll("$", "\\$")}\\b[^;]*?from`,
  );
  const file = importers.find((each) => importing.test(modules.sources.get(each) ?? "")) ?? importers[0] ?? from;
  const exported: string[] =
    from === BASE_MODULE
      ? Object.keys(
          realm.vm.dump(
            realm.unwrap(
              realm.vm.evalCode(
                `import * as all from "${from}"; export const names = Object.fromEntries(Object.keys(all).map((name) => [name, 0]));`,
                "<names>",
                { type: "module" },
              ),
            ),
          ).names,
        )
      : [...(modules.sources.get(from) ?? "").matchAll(/export\s+(?:async\s+)?\w+\*?\s+([\w$]+)/g)].map(
          (match) => match[1] as string,
        );
  const meant = nearest(name, exported);
  const line = modules.lineOf(file, name === "default" ? "import" : name);
  return { file, line, message: `"${from}" does not export ${name}${meant ? `; did you mean ${meant}?` : ""}` };
}

/** QuickJS gives no place when its own compiler fails. */
function explainCompilerFault(message: string, file: string, modules: Modules): LoadProblem | undefined {
  if (!/^InternalError: (stack underflow|inconsistent stack size)/.test(message)) return undefined;
  const lines = modules.sources.get(file)?.split("\n") ?? [];
  const line = lines.findIndex((text) => /\bfor\b.*\bof\b.*\byield\b/.test(text)) + 1 || undefined;
  const advice = line ? "; move the yield out of the loop's head, into a variable" : "";
  return { file, line, message: `QuickJS cannot compile this (${message})${advice}` };
}

/** Loads each entry with all that it imports. It gives the first problem, if there is one. */
export function loadScripts(realm: Realm, modules: Modules, entries: string[]): LoadProblem | undefined {
  const { vm } = realm;
  let current = "";
  let compiling = "";
  let finished = false;
  let refused: LoadError | undefined;
  // The loader's callbacks cannot carry an error's place through QuickJS, so it is kept here.
  const keepError = <T>(action: () => T, otherwise: (error: Error) => T): T => {
    try {
      return action();
    } catch (thrown) {
      const isPlaced = thrown instanceof LoadError && thrown.file !== "<input>";
      const error = isPlaced ? thrown : new LoadError(causeOf(thrown), current);
      refused ??= error;
      return otherwise(error);
    } finally {
      realm.watchdog.excuse();
    }
  };
  const compile = (name: string): string => {
    if (name.startsWith(REFUSED)) throw new Error(name.slice(REFUSED.length));
    compiling = name;
    return `__loading(${JSON.stringify(name)});${modules.compile(name).replace(/^#!.*/, "")}`;
  };
  const resolve = (specifier: string, importer: string): string => {
    // A new realm must run the same code, and `check` must have seen all of it.
    if (finished) throw new Error(`cannot import ${quote(specifier)}: import() works only while scripts load`);
    return importer === ROOT || importer === "<names>" ? specifier : modules.resolve(specifier, importer);
  };
  vm.runtime.setModuleLoader(
    (name) =>
      keepError<string | { error: Error }>(
        () => compile(name),
        ({ message }) => ({ error: new Error(message) }),
      ),
    (importer, specifier) =>
      keepError(
        () => resolve(specifier, importer),
        ({ message }) => REFUSED + message,
      ),
  );
  // Each module says when its top level starts, which gives it a time limit of its own and a name in errors.
  vm.defineProp(vm.global, "__loading", {
    value: vm.newFunction("__loading", (name) => {
      if (finished) return;
      current = vm.getString(name);
      realm.answerFor({ file: current, line: 1 });
    }),
  });

  const evaluate = (name: string): void => {
    const result = realm.unwrap(vm.evalCode(`import ${JSON.stringify(name)};`, ROOT, { type: "module" }));
    realm.runJobs();
    const state = vm.getPromiseState(result);
    if (state.type === "rejected") realm.unwrap(state);
    if (state.type === "pending")
      throw new LoadError("its top-level await never ends: timers and events start only after loading", current);
  };

  try {
    for (const entry of entries) {
      current = entry.startsWith(`${BASE_MODULE}/`) ? modules.resolve(entry, "--load") : modules.entry(entry);
      realm.watchdog.guard(() => evaluate(current), GRACE_MS);
      if (refused || realm.exhausted || realm.status[OVERDUE] !== 0) throw refused ?? new Hang(true);
    }
    finished = true;
    realm.answerFor(undefined);
    return undefined;
  } catch (thrown) {
    const error = refused ?? thrown;
    if (error instanceof LoadError) return { file: error.file, line: error.line, message: error.message };
    const place = (error instanceof GuestError && (scriptFrame(error.guestStack) ?? error.place)) || realm.running;
    const at = place && modules.sources.has(place.file) ? place : { file: current };
    if (realm.exhausted) return { ...at, message: "it ran out of memory while loading; see sandbox.memory" };
    if (error instanceof Hang || realm.status[OVERDUE] !== 0)
      return { ...at, message: "it ran for longer than sandbox.timeout while loading" };
    const { message } = error as Error;
    return (
      explainMissingExport(message, realm, modules) ??
      explainCompilerFault(message, compiling, modules) ?? { ...at, message: withAlternative(message) }
    );
  }
}
