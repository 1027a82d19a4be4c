// The names of logs: in current/, on their way in .rotating/, and in the archive.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { localParts, parseTime } from "../values/time.ts";
import type { ClosedLog } from "./shelf.ts";

export const CURRENT = "current";
export const STAGING = ".rotating";

const EXTENSION = "\\.log(?:\\.gz)?|\\.[a-z0-9]+";

export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export function parseCurrentName(name: string): { path: string; extension: string } | undefined {
  const [, path, extension] = /^([^.].*?)(\.log(?:\.gz)?|\.sqlite)$/.exec(name) ?? [];
  return path && extension ? { path, extension } : undefined;
}

export function stagedName({ path, extension, opened, closed }: ClosedLog): string {
  return `${path}__${Math.floor(opened)}__${Math.floor(closed)}__${extension}`;
}

export function parseStagedName(name: string): ClosedLog | undefined {
  const [, path, opened, closed, extension] = new RegExp(`^(.+)__(\\d+)__(\\d+)__(${EXTENSION})$`).exec(name) ?? [];
  return path && extension ? { path, extension, opened: Number(opened), closed: Number(closed) } : undefined;
}

/** Below the log folder, such as `2026-03-01/hosts.14:00:00-15:00:00.log.gz`. */
export function archiveName({ path, extension, opened, closed }: ClosedLog): string {
  const { date, clock } = localParts(opened);
  return join(date, `${path}.${clock}-${localParts(closed).clock}${extension === ".log" ? ".log.gz" : extension}`);
}

export interface ArchivedLog {
  file: string;
  path: string;
  /** As the name has them: the earliest times that fit it. */
  opened: number;
  closed: number;
}

const ARCHIVED = new RegExp(`^(.+)\\.(\\d\\d:\\d\\d:\\d\\d)-(\\d\\d:\\d\\d:\\d\\d)(?:${EXTENSION})$`);

function parseArchived(root: string, day: string, name: string): ArchivedLog | [] {
  const [, path, from, to] = ARCHIVED.exec(name) ?? [];
  let [opened, closed] = [parseTime(`${day} ${from}`), parseTime(`${day} ${to}`)];
  if (!path || opened === undefined || closed === undefined) return [];
  const file = join(root, day, name);
  if (closed < opened) closed += 86400;
  // In the hour that autumn repeats, only the file's own time tells which of the two it is from.
  if (localParts(opened + 3600).clock === from && modifiedAt(file) > opened + 3600) opened += 3600;
  return { file, path, opened, closed: Math.max(opened, closed) };
}

/** 0 for a file that has gone. An archive's is the time at which its log was closed. */
export function modifiedAt(file: string): number {
  return (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) / 1000;
}

/** Every archived log, the oldest first. Files that lanwarden did not name are left out. */
export function listArchive(root: string): ArchivedLog[] {
  return listFolder(root)
    .filter((day) => /^\d{4}-\d\d-\d\d$/.test(day))
    .flatMap((day) => listFolder(join(root, day)).flatMap((name) => parseArchived(root, day, name)))
    .sort((a, b) => a.opened - b.opened || a.closed - b.closed);
}
