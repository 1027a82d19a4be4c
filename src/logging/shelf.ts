import { existsSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { formatStamp } from "../values/time.ts";

/** A log's file that takes no more rows. */
export interface ClosedLog {
  path: string;
  extension: string;
  opened: number;
  closed: number;
}

/** Where open logs lie, and where they go afterwards. */
export interface Shelf {
  readonly folder: string;
  readonly rotates: boolean;
  /** Moves a finished log out of the folder's way. It throws if it cannot, and leaves the file. */
  retire(log: ClosedLog): void;
  /** The same for a file of an earlier run, which may be unfinished. */
  retireLeftover(path: string, extension: string): void;
}

/** The folder of `--out`: nothing rotates, and a log of an earlier run is renamed as Zeek would rotate it. */
export function plainShelf(folder: string): Shelf {
  const moveAside = (path: string, extension: string, time: number): void => {
    const named = (stamp: number): string => join(folder, `${path}.${formatStamp(stamp)}${extension}`);
    let stamp = time;
    while (existsSync(named(stamp))) stamp++;
    renameSync(join(folder, path + extension), named(stamp));
  };
  return {
    folder,
    rotates: false,
    retire: ({ path, extension, opened }) => moveAside(path, extension, opened),
    retireLeftover: (path, extension) =>
      moveAside(path, extension, statSync(join(folder, path + extension)).mtimeMs / 1000),
  };
}
