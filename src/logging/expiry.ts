import { rm, rmdir, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { listArchive, listFolder } from "./archive-names.ts";

/**
 * A name has no closing date, and a copy or a restore loses a file's time. So that time counts if it fits the name,
 * in some time zone, or is the earlier of the two.
 */
function closingTime(modified: number, named: number): number {
  return Math.round(modified - named) % 900 === 0 ? modified : Math.min(modified, named);
}

/** Deletes archives and written mails past `keep` seconds, then the oldest past `keep_size` bytes. 0 is no limit. */
export async function expire(root: string, limits: { keep: number; keep_size: number }, now: number): Promise<void> {
  if (limits.keep === 0 && limits.keep_size === 0) return;
  const mails = listFolder(join(root, "mail")).flatMap((name) =>
    name.endsWith(".eml") ? join(root, "mail", name) : [],
  );
  const files: { file: string; time: number; size: number }[] = [];
  for (const { file, closed } of [...listArchive(root), ...mails.map((file) => ({ file, closed: Infinity }))]) {
    const stats = await stat(file).catch(() => undefined);
    if (stats?.isFile()) files.push({ file, size: stats.size, time: closingTime(stats.mtimeMs / 1000, closed) });
  }
  files.sort((a, b) => a.time - b.time);
  let total = files.reduce((sum, { size }) => sum + size, 0);
  for (const { file, time, size } of files) {
    const tooOld = limits.keep > 0 && time < now - limits.keep;
    if (!tooOld && (limits.keep_size === 0 || total <= limits.keep_size)) break;
    await rm(file, { force: true });
    total -= size;
    if (!file.endsWith(".eml")) await rmdir(dirname(file)).catch(() => {});
  }
}
