// Loads the native plugins that the settings name, and joins what they provide to what is built in.

import { pathToFileURL } from "node:url";
import type { Settings } from "../config/schema.ts";
import { causeOf, Failure } from "../errors.ts";
import { BUILT_IN_READERS } from "../input/readers/index.ts";
import { BUILT_IN_WRITERS } from "../logging/writers/index.ts";
import { shortPath } from "../paths.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import type { Package } from "./find.ts";
import type { Plugin, Provided } from "./plugin.ts";

export type Extensions = Required<Provided>;

/** The method that each kind of thing must have. The other kinds are functions themselves. */
const METHODS = { sources: "", readers: "read", writers: "", channels: "send", functions: "" };

/** A plugin is plain JavaScript, and a wrong shape would otherwise show only when it is first used. */
function checked(provided: Provided): Provided {
  const kinds = Object.keys(METHODS);
  if (typeof provided !== "object" || provided === null)
    throw new Error(`it returns ${quote(provided)}; expected an object with any of ${kinds.join(", ")}`);
  const entries = Object.entries(provided).filter(([, items]) => items !== undefined);
  for (const [kind, items] of entries) {
    if (!kinds.includes(kind)) throw new Error(`it provides ${quote(kind)}; ${advise(kind, kinds)}`);
    if (typeof items !== "object" || items === null || Array.isArray(items))
      throw new Error(`${kind} is ${quote(items)}; expected an object with each by its name`);
    const method = METHODS[kind as keyof Provided];
    for (const [name, item] of Object.entries<Record<string, unknown> | undefined>(items)) {
      if (typeof (method ? item?.[method] : item) === "function") continue;
      throw new Error(
        `${kind}.${name} is ${quote(item)}; expected ${method ? `an object with ${method}()` : "a function"}`,
      );
    }
  }
  return Object.fromEntries(entries);
}

export async function loadPlugin({ name, native = "" }: Package, settings: Settings["packages"]): Promise<Provided> {
  try {
    const { default: plugin }: { default: Plugin } = await import(pathToFileURL(native).href);
    if (typeof plugin !== "function") throw new Error("its default export must be a function");
    return checked(await plugin(settings.settings[name] ?? {}));
  } catch (error) {
    throw new Failure(`${shortPath(native)}: the native plugin of ${name} cannot be loaded: ${causeOf(error)}`);
  }
}

export function builtInExtensions(): Extensions {
  return {
    sources: {},
    readers: { ...BUILT_IN_READERS },
    writers: { ...BUILT_IN_WRITERS },
    channels: {},
    functions: {},
  };
}

export async function addPlugins(all: Extensions, packages: Package[], settings: Settings): Promise<void> {
  const reserved: Record<string, string[]> = {
    readers: ["command"],
    channels: ["mail", "log", "alarm", "email", "page", ...Object.keys(settings.webhooks)],
  };
  for (const each of packages.filter(({ name }) => settings.packages.native.includes(name))) {
    for (const [kind, provided] of Object.entries(await loadPlugin(each, settings.packages))) {
      const known = all[kind as keyof Extensions];
      const taken = Object.keys(provided).find((name) => name in known || reserved[kind]?.includes(name));
      if (taken) throw new Failure(`${each.name} provides ${quote(taken)} among its ${kind}, but that name is taken`);
      Object.assign(known, provided);
    }
  }
}
