import type { Interval } from "../../../src/values/interval.ts";
import { setup } from "../runtime/host.ts";
import type { NoticeInfo } from "./info.ts";

const settings = setup.notices;

/** Each starts from the setting of its name. An entry is a note, or `Module::*`. */
export const shortcuts = {
  /** Notes that are dropped: not logged, and seen by no hook below priority 10. */
  ignored: new Set(settings.ignored),
  /** Notes that get the `email` action. */
  emailed: new Set(settings.emailed),
  /** Notes that get the `alarm` action. */
  alarmed: new Set(settings.alarmed),
  /** Notes that are never suppressed. */
  notSuppressed: new Set(settings.not_suppressed),
  /** `suppress_for` by note. */
  suppressionIntervals: new Map<string, Interval>(Object.entries(settings.suppression_intervals)),
};

const { ignored, emailed, alarmed, notSuppressed, suppressionIntervals } = shortcuts;

const familyOf = (note: string): string => `${note.slice(0, note.lastIndexOf("::"))}::*`;

/** This also lifts a suppression that began before the note was listed. */
export function isNeverSuppressed(note: string): boolean {
  return notSuppressed.size > 0 && (notSuppressed.has(note) || notSuppressed.has(familyOf(note)));
}

/** Zeek's hook of priority 10. It gives the list that decided the actions, if one did. It leaves an ignored notice with none. */
export function applyShortcuts(n: NoticeInfo): string | undefined {
  const { note, actions } = n;
  if (ignored.size + emailed.size + alarmed.size + notSuppressed.size + suppressionIntervals.size === 0) {
    actions.add("log");
    return undefined;
  }
  const family = familyOf(note);
  const origin = (list: "ignored" | "emailed" | "alarmed"): string =>
    settings[list].includes(note) || settings[list].includes(family) ? `notices.${list}` : `Notice.${list}`;
  const among = (notes: Set<string>): boolean => notes.has(note) || notes.has(family);
  if (among(ignored)) {
    actions.clear();
    n.email_dest.clear();
    return origin("ignored");
  }
  if (among(notSuppressed)) n.suppress_for = 0;
  n.suppress_for = suppressionIntervals.get(note) ?? suppressionIntervals.get(family) ?? n.suppress_for;
  actions.add("log");
  if (among(alarmed)) actions.add("alarm");
  if (among(emailed)) actions.add("email");
  return among(emailed) ? origin("emailed") : among(alarmed) ? origin("alarmed") : undefined;
}
