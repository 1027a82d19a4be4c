import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** A file of the installed package. This module sits one folder below its root, in src/ as in dist/. */
export function shipped(...parts: string[]): string {
  return join(fileURLToPath(new URL("..", import.meta.url)), ...parts);
}

export const version = (): string => JSON.parse(readFileSync(shipped("package.json"), "utf8")).version;

/** The folder that holds one installation's policy, logs and state. */
export class Home {
  readonly root: string;
  readonly site: string;
  readonly logs: string;
  readonly state: string;

  constructor(root: string, site?: string) {
    this.root = resolve(root);
    this.site = site ?? join(this.root, "site");
    this.logs = join(this.root, "logs");
    this.state = join(this.root, "state");
  }

  /** The site's own file of this name, or else the shipped one. */
  siteFile(name: string): string {
    const own = join(this.site, name);
    return existsSync(own) ? own : shipped("site", name);
  }
}

/** With its parents. Node's own recursive mkdir loses the cause of a failure, and can spin on /proc. */
export function makeFolder(path: string, mode?: number): void {
  if (existsSync(path)) return;
  makeFolder(dirname(path), mode);
  try {
    mkdirSync(path, mode);
  } catch (error) {
    if (!existsSync(path)) throw error;
  }
}

/** The end of a message about a folder that cannot be used, if that is because it is another user's. */
export function ownerHint(folder: string): string {
  const uid = existsSync(folder) ? statSync(folder).uid : undefined;
  if (uid === undefined || uid === process.geteuid?.()) return "";
  return `; it belongs to ${uid === 0 ? "root" : `user ${uid}`}, so run this as that user, or take it over with chown -R`;
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** A path for messages: relative when it lies below the current folder. */
export function shortPath(path: string): string {
  return isInside(process.cwd(), path) ? relative(process.cwd(), path) || "." : path;
}
