// The names of logs: in current/, on their way in .rotating/, and in the archive.
import { readdirSync } from "node:fs";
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
  /** As the name has it, which in the hour that autumn repeats is the earlier one. */
  opened: number;
}

/** Every archived log, the oldest first. Files that lanwarden did not name are left out. */
export function listArchive(root: string): ArchivedLog[] {
  const pattern = new RegExp(`^(.+)\\.(\\d\\d:\\d\\d:\\d\\d)-\\d\\d:\\d\\d:\\d\\d(?:${EXTENSION})$`);
  return listFolder(root)
    .filter((day) => /^\d{4}-\d\d-\d\d$/.test(day))
    .flatMap((day) =>
      listFolder(join(root, day)).flatMap((name) => {
        const [, path, clock] = pattern.exec(name) ?? [];
        const opened = parseTime(`${day} ${clock}`);
        return path && opened !== undefined ? { file: join(root, day, name), path, opened } : [];
      }),
    )
    .sort((a, b) => a.opened - b.opened);
}
