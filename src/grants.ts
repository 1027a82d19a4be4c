// Which files a script may import or read as input.
import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isInside, shipped, shortPath } from "./paths.ts";

export interface GrantSettings {
  /** The site folder and `sandbox.read`. */
  allowed: string[];
  /** Settings, secrets and state: refused even where they lie in an allowed folder. */
  denied: string[];
}

/** The path with links resolved, as far as it exists. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}

export class Grants {
  constructor(private readonly settings: GrantSettings) {}

  /** Why the script may not read this file, if it may not. Links are followed first. */
  refusal(path: string, script: string): string | undefined {
    const real = realPath(path);
    const covers = (folder: string): boolean => isInside(realPath(folder), real);
    if (this.settings.denied.some(covers)) return "scripts may not read lanwarden's settings, secrets or state";
    if ([dirname(script), shipped("scripts"), ...this.settings.allowed].some(covers)) return undefined;
    const target = real === path ? "it" : `it leads to ${shortPath(real)}, which`;
    return `${target} lies outside site/ and the script's own folder; to allow it, add ${dirname(real)} to sandbox.read`;
  }
}
