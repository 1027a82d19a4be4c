// A misspelt event, note or option does nothing, silently. Once all scripts are loaded, it can be noticed.

import { ENGINE_EVENTS } from "../../src/protocol/event-names.ts";
import { HEALTH_NOTES } from "../../src/protocol/report.ts";
import type { Mentions } from "../../src/protocol/sandbox.ts";
import { advise, nearest } from "../../src/values/nearest.ts";
import { quote } from "../../src/values/text.ts";
import { handlersByEvent } from "./events.ts";
import { shortcuts } from "./notice/shortcuts.ts";
import { optionSetters } from "./options.ts";
import { setup } from "./runtime/host.ts";
import { report } from "./runtime/reports.ts";

const EVENTS = [...ENGINE_EVENTS, "notice_suppressed", "notice_suppression_began", "option_changed"];

const ZEEK_EVENTS = new Map([
  ["zeek_init", "init"],
  ["zeek_done", "done"],
  ["end_of_data", "input_done"],
]);

/** A name that is like no known one may be that of an event which comes from outside. */
function checkEvents(emitted: string[]): void {
  const known = [...EVENTS, ...emitted];
  for (const [name, { list }] of handlersByEvent) {
    const meant = known.includes(name) ? undefined : (ZEEK_EVENTS.get(name) ?? nearest(name, known));
    if (meant && list[0])
      report("warning", `nothing raises the event ${quote(name)}; did you mean ${meant}?`, list[0].place);
  }
}

function checkNotes(mentioned: string[]): void {
  const known = [...Object.keys(HEALTH_NOTES), ...mentioned];
  for (const [shortcut, notes] of Object.entries(shortcuts)) {
    for (const note of notes.keys()) {
      const family = note.endsWith("::*") ? note.slice(0, -1) : undefined;
      // A mention that ends in :: is the start of a note that a script puts together.
      const fits = (each: string): boolean =>
        family ? each.startsWith(family) : each.endsWith("::") ? note.startsWith(each) : each === note;
      if (known.some(fits)) continue;
      const meant = nearest(note, family ? known.map((each) => each.replace(/::.*/, "::*")) : known);
      report(
        "warning",
        `no script raises ${quote(note)}, which is among the ${shortcut} notes${meant ? `; did you mean ${meant}?` : ""}`,
        undefined,
      );
    }
  }
}

function checkOptionNames(): void {
  const known = [...optionSetters.keys()].map((name) => `options.${name.replace("::", ".")}`);
  for (const [module, values] of Object.entries(setup.options)) {
    for (const name of Object.keys(values).map((key) => `options.${module}.${key}`)) {
      if (!known.includes(name))
        report("warning", `no loaded script declares ${quote(name)}; ${advise(name, known)}`, undefined);
    }
  }
}

export function checkNames({ events, notes }: Mentions): void {
  checkEvents(events);
  if (!setup.wholeSite) return;
  // In a cluster, notes also come from scripts that only other nodes load.
  if (!setup.node) checkNotes(notes);
  checkOptionNames();
}
