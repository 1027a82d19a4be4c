import { rmdir, stat, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { listArchive, listFolder } from "./archive-names.ts";

/** Deletes archives and written mails past `keep` seconds, then the oldest past `keep_size` bytes. 0 is no limit. */
export async function expire(root: string, limits: { keep: number; keep_size: number }, now: number): Promise<void> {
  if (limits.keep === 0 && limits.keep_size === 0) return;
  const mails = listFolder(join(root, "mail")).flatMap((name) =>
    name.endsWith(".eml") ? join(root, "mail", name) : [],
  );
  const files: { file: string; time: number; size: number }[] = [];
  for (const { file, opened } of [...listArchive(root), ...mails.map((file) => ({ file, opened: Infinity }))]) {
    const stats = await stat(file).catch(() => undefined);
    // A copy or a restore makes a file look new, so a name that is far older is believed.
    const written = stats && stats.mtimeMs / 1000;
    if (stats && written)
      files.push({ file, size: stats.size, time: written - opened > 31 * 86400 ? opened + 86400 : written });
  }
  files.sort((a, b) => a.time - b.time);
  let total = files.reduce((sum, { size }) => sum + size, 0);
  for (const { file, time, size } of files) {
    const tooOld = limits.keep > 0 && time < now - limits.keep;
    if (!tooOld && (limits.keep_size === 0 || total <= limits.keep_size)) break;
    await unlink(file);
    total -= size;
    if (!file.endsWith(".eml")) await rmdir(dirname(file)).catch(() => {});
  }
}
