import { Home } from "../paths.ts";
import { readToken, replaceToken } from "../web/token.ts";
import { printLines } from "./output.ts";

export function token(options: { home: string; new?: boolean }): void {
  const { state } = new Home(options.home);
  if (options.new) replaceToken(state);
  printLines([readToken(state)]);
}
