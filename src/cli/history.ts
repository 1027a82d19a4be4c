import { perform } from "../control/perform.ts";
import type { SiteOptions } from "../engine/site.ts";
import { plainConsole } from "./console.ts";
import { printJson, printTable, timeCell } from "./output.ts";
import { type PeriodFlags, parsePeriod } from "./period.ts";

export async function history(
  host: string | undefined,
  options: SiteOptions & PeriodFlags & { changes?: boolean; json?: boolean },
): Promise<void> {
  const question = { host, ...parsePeriod(options) };
  const changes = options.changes ? await perform(options, "listChanges", { ...question, limit: 1e6 }) : [];
  const stays = options.changes ? [] : await perform(options, "listStays", question);
  if (options.json) return printJson(options.changes ? changes : stays);
  if (changes.length + stays.length === 0) plainConsole.say("info", "nothing is recorded for that");
  const where = {
    IP: ({ ip }: { ip?: string }) => ip,
    MAC: ({ mac }: { mac?: string }) => mac,
    NAME: ({ name }: { name?: string }) => name,
    SEGMENT: ({ segment }: { segment: string }) => segment,
    "FOUND BY": ({ method }: { method: string }) => method,
  };
  printTable(changes, {
    TIME: ({ time }) => timeCell(time),
    EVENT: ({ event }) => event,
    ...where,
    PREVIOUS: ({ previous }) => previous,
  });
  printTable(stays, {
    FROM: ({ since }) => timeCell(since),
    UNTIL: ({ until }) => (until === undefined ? "now" : timeCell(until)),
    ...where,
  });
}
