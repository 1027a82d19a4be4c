import { COUNT_KEPT_FOR, type Suppression } from "../../../src/protocol/notices.ts";
import { now } from "../runtime/clock.ts";
import { setup } from "../runtime/host.ts";
import { effect, onFlush } from "../runtime/output.ts";

/** Past this many, the oldest suppressions end early. */
const MAX_SUPPRESSIONS = 500_000;

// biome-ignore lint/style/useTemplate: in QuickJS a template is a call, and slower
const keyOf = (note: string, identifier: string): string => note + "\n" + identifier;

const all = new Map(setup.suppressions?.map((item) => [keyOf(item.note, item.identifier), item]));
const unsaved = new Set<Suppression>();
let sweepAt = 10_000;

onFlush(() => {
  for (const suppression of unsaved) effect({ kind: "suppress", suppression });
  unsaved.clear();
});

function sweep(): void {
  const time = now();
  let excess = all.size - MAX_SUPPRESSIONS * 0.9;
  for (const [key, { until, count }] of all) {
    if (excess-- > 0 || until + (count > 0 ? COUNT_KEPT_FOR : 0) <= time) all.delete(key);
  }
  sweepAt = Math.min(MAX_SUPPRESSIONS, Math.max(10_000, all.size * 4));
}

/** The last suppression of this note and identifier, which may have ended. */
export function findSuppression(note: string, identifier: string | null | undefined): Suppression | undefined {
  return identifier === undefined || identifier === null ? undefined : all.get(keyOf(note, identifier));
}

/** Counts one more dropped notice. */
export function countSuppressed(suppression: Suppression): void {
  suppression.count++;
  if (setup.suppressions) unsaved.add(suppression);
}

export function suppress(note: string, identifier: string, until: number, previous: Suppression | undefined): void {
  if (all.size >= sweepAt) sweep();
  const suppression = { note, identifier, until, count: 0 };
  if (previous) all.delete(keyOf(note, identifier));
  all.set(keyOf(note, identifier), suppression);
  if (setup.suppressions) unsaved.add(suppression);
}
