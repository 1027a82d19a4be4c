// Reads one log across its archives and its current file, while the monitor goes on rotating it.
import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { causeOf } from "../../errors.ts";
import { shortPath } from "../../paths.ts";
import {
  CURRENT,
  listArchive,
  listFolder,
  modifiedAt,
  parseCurrentName,
  parseStagedName,
  STAGING,
} from "../archive-names.ts";
import { isDatabase, type OpenLog, openLog, readLogFile } from "./entries.ts";
import type { Entry } from "./lines.ts";

const FOLLOW_MS = 200;
const ATTEMPTS = 20;

interface LogFile {
  file: string;
  path: string;
}

function listed(folder: string, parse: (name: string) => { path: string } | undefined): LogFile[] {
  const names = listFolder(folder);
  const all = new Set(names);
  return names.flatMap((name) => {
    const path = all.has(`${name}.done`) ? undefined : parse(name)?.path;
    return path === undefined ? [] : { file: join(folder, name), path };
  });
}

const listCurrent = (root: string): LogFile[] => listed(join(root, CURRENT), parseCurrentName);
const listStaged = (root: string): LogFile[] =>
  listed(join(root, STAGING), (name) => parseStagedName(name.replace(/\.done$/, "")));
const inodeOf = (file: string): number | undefined => statSync(file, { throwIfNoEntry: false })?.ino;

/** Every file of every log. */
export function listLogFiles(root: string): LogFile[] {
  return [...listCurrent(root), ...listStaged(root), ...listArchive(root)];
}

export interface ReadOptions {
  /** Only the SQLite files, or only the others. */
  database?: boolean;
  /** Files that were closed before this time are passed over. */
  since: number;
  follow: boolean;
  warn(message: string): void;
}

/** In batches, the oldest first. When following, an empty batch says that all has been read for now. */
export async function* readLog(root: string, name: string, options: ReadOptions): AsyncIterable<Entry[]> {
  const { database, since, follow, warn } = options;
  const wanted = ({ file, path }: LogFile): boolean =>
    path === name && (database ?? isDatabase(file)) === isDatabase(file);
  const files = (list: LogFile[]): string[] => list.filter(wanted).map(({ file }) => file);
  const unarchived = (): string[] => files([...listStaged(root), ...listCurrent(root)]);
  const open = new Map<string, OpenLog>();
  const failures = new Map<string, number>();
  const closeAll = (): void => {
    for (const log of open.values()) log.close();
    open.clear();
  };
  // A file that is being written may fail once, as in the middle of a gzip member.
  const fail = (file: string, error: unknown, mayPass: boolean): void => {
    const count = (failures.get(file) ?? 0) + 1;
    failures.set(file, count);
    if (count === (mayPass ? 3 : 1)) warn(`${shortPath(file)}: ${causeOf(error)}`);
  };
  const tryOpening = (file: string): void => {
    try {
      open.set(file, openLog(file, true, warn));
    } catch (error) {
      if (inodeOf(file) !== undefined) fail(file, error, false);
    }
  };

  try {
    // Files on their way to the archive are held open. If none moved meanwhile, each row is in just one of the lists.
    let archived: ReturnType<typeof listArchive> = [];
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      closeAll();
      const before = unarchived();
      for (const file of before) tryOpening(file);
      archived = listArchive(root).filter(wanted);
      const isSame = unarchived().join() === before.join();
      if (isSame && [...open].every(([file, log]) => log.inode === inodeOf(file))) break;
    }
    for (const { file, closed } of archived) {
      try {
        // The hour is for a change of the clock or of the time zone.
        if (Math.max(closed, modifiedAt(file)) >= since - 3600) yield* readLogFile(file, warn);
      } catch (error) {
        fail(file, error, false);
      }
    }
    for (;;) {
      for (const [file, log] of open) {
        // Asked first, so that a file that has been rotated is read to its end.
        const hasMoved = inodeOf(file) !== log.inode;
        try {
          yield* log.read();
          failures.delete(file);
        } catch (error) {
          fail(file, error, follow && !hasMoved);
        }
        if (!hasMoved) continue;
        log.close();
        open.delete(file);
      }
      if (!follow) return;
      const fresh = files(listCurrent(root)).filter((file) => !open.has(file));
      for (const file of fresh) tryOpening(file);
      if (fresh.some((file) => open.has(file))) continue;
      yield [];
      await setTimeout(FOLLOW_MS);
    }
  } finally {
    closeAll();
  }
}
