import { readFileSync, statSync } from "node:fs";
import { decodeText } from "../text/decode.ts";
import { printable, shorten } from "../values/text.ts";

/** The lines around `file:line`, with that one marked. Nothing if there is no such line. */
export function codeFrame(location: string | undefined): string[] {
  const [, file = "", number] = /^(.+):(\d+)$/.exec(location ?? "") ?? [];
  try {
    const line = Number(number);
    const lines = statSync(file).size < 64 << 20 ? decodeText(readFileSync(file)).split("\n", line + 1) : [];
    return [line - 1, line, line + 1].flatMap((n) => {
      const text = lines[n - 1];
      if (text === undefined || (n !== line && text === "")) return [];
      const shown = printable(shorten(text.replaceAll("\t", "    "), 160));
      return `  ${n === line ? ">" : " "} ${String(n).padStart(String(line + 1).length)} | ${shown}`;
    });
  } catch {
    return [];
  }
}
