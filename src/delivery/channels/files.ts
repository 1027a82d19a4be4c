import { readdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Settings } from "../../config/schema.ts";
import { causeOf } from "../../errors.ts";
import { makeFolder, shortPath } from "../../paths.ts";
import { formatStamp } from "../../values/time.ts";
import { type Channel, DeliveryError } from "../message.ts";
import { renderMail } from "./mime.ts";

const NAME = /^\d{4}(-\d\d){5}\.\d{3}-[\da-f-]{13}\.eml$/;

async function prune(folder: string, keep: number): Promise<void> {
  const names = (await readdir(folder)).filter((name) => NAME.test(name)).sort();
  for (const name of names.slice(0, -keep)) await rm(join(folder, name));
}

/** Writes each mail as a file, and keeps the newest so many. Names sort by time; a second attempt writes the same one. */
export function fileChannel(mail: Settings["mail"], folder: string, keep?: number): Channel {
  return {
    description: `${shortPath(folder)}/`,
    async send(message) {
      const { bytes } = await renderMail(message, mail, "unix");
      const milliseconds = String(Math.floor((message.time % 1) * 1000)).padStart(3, "0");
      const name = `${formatStamp(message.time)}.${milliseconds}-${message.id.slice(0, 13)}`;
      try {
        makeFolder(folder);
        await writeFile(join(folder, `.${name}`), bytes);
        await rename(join(folder, `.${name}`), join(folder, `${name}.eml`));
      } catch (error) {
        throw new DeliveryError("writing", causeOf(error), "channel");
      }
      if (keep) await prune(folder, keep).catch(() => {});
      return undefined;
    },
  };
}
