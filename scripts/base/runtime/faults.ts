// What is said and done when a script's code fails.
import { withAlternative } from "../../../src/protocol/globals.ts";
import { type SourceLine, scriptFrame, switchedOffNotice } from "../../../src/protocol/sandbox.ts";
import { quote } from "../../../src/values/text.ts";
import { effect } from "./output.ts";
import { type Place, placeAt } from "./places.ts";
import { report, sinks } from "./reports.ts";

/** Reports what a function at `place` threw, at the line that threw it where that is known. */
export function fault(place: Place | undefined, error: unknown, prefix = ""): void {
  if (place?.script.off) return;
  let message = "threw something that cannot be printed";
  let at: SourceLine | undefined;
  try {
    message = error instanceof Error ? `${error.name}: ${error.message}` : `threw ${quote(error)}`;
    at = framesOf(error)[0];
  } catch {
    // Its getters are a script's code too.
  }
  (place ?? placeAt(at)).script.errors++;
  report("error", prefix + withAlternative(message), at ?? place);
}

/** The lines of scripts in an error's stack, innermost first. */
export function framesOf(error: unknown): SourceLine[] {
  const lines = error instanceof Error ? String(error.stack).split("\n", 200) : [];
  return lines.flatMap((line) => scriptFrame(line) ?? []);
}

/** No handler, hook or timer of the script is called again. `cause` completes "It ...". */
export function switchOff(place: Place, cause: string): void {
  if (place.id === 0 || place.script.off) return;
  place.script.off = true;
  place.script.errors++;
  effect({ kind: "switched_off", script: place.file });
  report("error", `${cause}; the script is switched off`, place);
  sinks.notice(switchedOffNotice(place, cause));
}

/** Of a queue that all scripts share and that is full, switches off the one that has put most into it. */
export function switchOffFlooder(owners: (Place | undefined)[], cause: string): void {
  const counts = new Map<Place, number>();
  for (const owner of owners) if (owner) counts.set(owner, (counts.get(owner) ?? 0) + 1);
  const [place, count = 0] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (place && count * 10 >= owners.length) switchOff(place, cause);
}
