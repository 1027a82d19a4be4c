import { distance } from "fastest-levenshtein";

const words = (name: string): string =>
  name
    .toLowerCase()
    .split(/[^a-z0-9]+/)
    .sort()
    .join("_");

/** The candidate that was most likely meant by a misspelt name, if any is close. Word order is forgiven. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(2, Math.floor(name.length * 0.4)) + 1;
  const typed = name.toLowerCase();
  for (const candidate of candidates) {
    const lower = candidate.toLowerCase();
    const shares = Math.min(typed.length, lower.length) >= 4 && (lower.startsWith(typed) || typed.startsWith(lower));
    const apart = Math.min(distance(typed, lower), distance(words(name), words(candidate)), shares ? 2 : Infinity);
    if (apart < least && apart < Math.max(typed.length, lower.length)) [best, least] = [candidate, apart];
  }
  return best;
}

/** Ends a message about an unknown name: what was probably meant, or else what there is. */
export function advise(name: unknown, known: readonly string[]): string {
  const meant = nearest(String(name), known);
  return meant ? `did you mean ${meant}?` : `there ${known.length === 1 ? "is" : "are"} ${known.join(", ") || "none"}`;
}
