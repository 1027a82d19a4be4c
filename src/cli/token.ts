import { existsSync } from "node:fs";
import { Home } from "../paths.ts";
import { readToken, replaceToken } from "../web/token.ts";
import { plainConsole } from "./console.ts";
import { printLines } from "./output.ts";

export function token(options: { home: string; new?: boolean }): void {
  const { root, state } = new Home(options.home);
  if (!existsSync(state) && options.home === ".")
    plainConsole.say("info", `no monitor has run in ${root} yet; for one elsewhere, give --home`);
  if (options.new) replaceToken(state);
  printLines([readToken(state)]);
}
