import { dirname } from "node:path";
import { realPath } from "../grants.ts";

/** No notification comes from a network file system, a swapped link or a folder that is yet to be made. */
const POLL_MS = 1000;

/** Calls `check` when the file may have changed, and returns what ends that. */
export function watchFile(path: string, check: () => void): () => void {
  const timer = setInterval(check, POLL_MS);
  const files = [path, realPath(path)];
  // Folders are watched, since a file that is replaced takes its own watch with it.
  const folders = files.map((file) => dirname(file));
  const watcher = import("chokidar").then(({ watch }) =>
    watch([...new Set(folders)], {
      depth: 0,
      ignoreInitial: true,
      ignored: (each) => !files.includes(each) && !folders.includes(each),
    })
      .on("all", check)
      .on("error", () => {}),
  );
  return () => {
    clearInterval(timer);
    void watcher.then((each) => each.close());
  };
}
