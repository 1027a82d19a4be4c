import type { Mentions } from "../protocol/sandbox.ts";

const SHORTCUT = /\b(ignored|emailed|alarmed|notSuppressed|suppressionIntervals)\s*\.\s*(add|set)\([^)]*\)/g;

/** Reads scripts as text, since what they will emit and raise cannot be known before they do. */
export function findMentions(sources: Iterable<string>): Mentions {
  const text = [...sources].join("\n");
  const found = (within: string, pattern: RegExp): string[] => [
    ...new Set([...within.matchAll(pattern)].map((match) => match[1] as string)),
  ];
  return {
    events: found(text, /\b(?:emit|publish)\((?:\s*["'`][^"'`\n]*["'`]\s*,(?=\s*["'`]))?\s*["'`]([^"'`\n]+)["'`]/g),
    notes: found(text.replace(SHORTCUT, ""), /["'`](\w+::\w+|\w+::(?=\$)|(?<=note:\s{0,3}.)\w+)/g),
  };
}
