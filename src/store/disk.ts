import { existsSync, statfsSync } from "node:fs";
import { dirname } from "node:path";
import { type Home, shortPath } from "../paths.ts";
import type { Diagnostics } from "../protocol/report.ts";
import { formatSize } from "../values/size.ts";

export interface DiskSpace {
  folder: string;
  free: number;
  size: number;
}

function spaceOf(folder: string, path = folder): DiskSpace {
  if (!existsSync(path)) return spaceOf(folder, dirname(path));
  const { bavail, blocks, bsize } = statfsSync(path);
  return { folder: shortPath(folder), free: bavail * bsize, size: blocks * bsize };
}

/** Of the disks with the state and the logs, the one with less room. */
export function diskSpace({ state, logs }: Home): DiskSpace {
  return [spaceOf(state), spaceOf(logs)].reduce((a, b) => (b.free < a.free ? b : a));
}

/** A disk is low with less than a tenth of it free, and less than 500 MB. */
export function diskTrouble({ folder, free, size }: DiskSpace, margin = 1): string | undefined {
  return free < Math.min(500 << 20, size / 10) * margin
    ? `only ${formatSize(free)} are free on the disk with ${folder}/`
    : undefined;
}

export const DISK_REMEDY = "Make room, or have fewer logs kept with logs.keep or logs.keep_size.";

/** Gives what looks at the disk. It raises one notice, and another only after there has been room again. */
export function watchDisk(home: Home, diagnostics: Diagnostics): () => void {
  let told = false;
  return () => {
    const msg = diskTrouble(diskSpace(home), told ? 1.5 : 1);
    if (msg && !told) diagnostics.notice({ note: "Monitor::Disk_Low", msg, sub: DISK_REMEDY, identifier: "disk" });
    told = msg !== undefined;
  };
}
