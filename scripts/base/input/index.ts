import { openEvents } from "./events.ts";
import { openOptions } from "./options.ts";
import { openTable } from "./table.ts";

/** The input framework. */
export const Input = {
  /**
   * Reads a source into a table. One that is declared while scripts load is filled before `init`.
   * @example const assets = Input.table({ source: "assets.csv", mode: "reread", key: { mac: t.mac }, value: { owner: t.string } });
   */
  table: openTable,
  /**
   * Reads a source row by row.
   * @example Input.events({ source: "badges.tsv", mode: "stream", fields: { who: t.string }, onRow: ({ who }) => print(who) });
   */
  events: openEvents,
  /**
   * Sets options from a file of `Module::name value` lines, and again whenever it changes.
   * @example Input.options({ source: "site.cfg" });
   */
  options: openOptions,
};
