// Loads the native plugins that the settings name, and joins what they provide to what is built in.

import { pathToFileURL } from "node:url";
import type { Settings } from "../config/schema.ts";
import type { Discovery } from "../discovery/discovery.ts";
import { causeOf, Failure } from "../errors.ts";
import { BUILT_IN_READERS } from "../input/readers/index.ts";
import { BUILT_IN_WRITERS } from "../logging/writers/index.ts";
import { shortPath } from "../paths.ts";
import type { Diagnostics } from "../protocol/report.ts";
import type { Sighting } from "../protocol/sighting.ts";
import { parseAddr } from "../values/addr.ts";
import { isDeviceMac, parseMac } from "../values/mac.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import type { Package } from "./find.ts";
import type { Plugin, Provided, Seen } from "./plugin.ts";

export type Extensions = Required<Provided>;

export async function loadPlugin({ name, native = "" }: Package, settings: Settings["packages"]): Promise<Provided> {
  try {
    const { default: plugin }: { default: Plugin } = await import(pathToFileURL(native).href);
    if (typeof plugin !== "function") throw new Error("its default export must be a function");
    return { ...(await plugin(settings.settings[name] ?? {})) };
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
    channels: ["mail", "log", "alarm", "email", "page", ...Object.keys(settings.webhooks)],
  };
  for (const each of packages.filter(({ name }) => settings.packages.native.includes(name))) {
    for (const [kind, provided] of Object.entries(await loadPlugin(each, settings.packages))) {
      if (!Object.hasOwn(all, kind))
        throw new Failure(`${each.name} provides ${quote(kind)}; ${advise(kind, Object.keys(all))}`);
      const known = all[kind as keyof Extensions];
      const taken = Object.keys(provided).find((name) => name in known || reserved[kind]?.includes(name));
      if (taken) throw new Failure(`${each.name} provides ${quote(taken)} among its ${kind}, but that name is taken`);
      Object.assign(known, provided);
    }
  }
}

/** It throws if the source has told of no device. */
export function toSighting(seen: Seen, method: string, time: number): Sighting {
  const [mac, ip] = [seen.mac && parseMac(seen.mac), seen.ip && parseAddr(seen.ip)];
  if (
    (seen.mac && !(mac && isDeviceMac(mac))) ||
    (seen.ip && !ip) ||
    !(mac || ip) ||
    typeof seen.segment !== "string"
  ) {
    throw new TypeError(`${quote(seen)} needs a segment, and a valid MAC or address`);
  }
  const name = seen.name ? { text: String(seen.name).slice(0, 255), source: "dns" as const } : undefined;
  return {
    time,
    method,
    segment: seen.segment,
    mac: mac || undefined,
    ip: ip || undefined,
    name,
    hearsay: seen.hearsay === true,
  };
}

/** A source that fails is reported, and the rest go on. */
export function startSources(sources: Extensions["sources"], discovery: Discovery, diagnostics: Diagnostics): void {
  for (const [name, source] of Object.entries(sources)) {
    const tell = (seen: Seen): void => discovery.sighting(toSighting(seen, name, discovery.clock.now()));
    (async () => source(tell, discovery.signal))().catch((error) => {
      if (!discovery.signal.aborted)
        diagnostics.notice({ note: "Monitor::Sweep_Failed", msg: `the source ${name} has failed: ${causeOf(error)}` });
    });
  }
}
