import type { Mentions } from "../protocol/sandbox.ts";

const SHORTCUT = /\b(ignored|emailed|alarmed|notSuppressed|suppressionIntervals)(\s*\.\s*(add|set)\([^)]*\))+/g;

const found = (within: string, pattern: RegExp): string[] => [
  ...new Set([...within.matchAll(pattern)].map((match) => match[1] as string)),
];

/** The members that scripts add to an interface of "lanwarden", such as `Events`, by declaration merging. */
export function declaredMembers(text: string, name: string): string[] {
  return text
    .split(new RegExp(`\\binterface\\s+${name}\\s*\\{`))
    .slice(1)
    .flatMap((rest) => {
      let [depth, outermost] = [0, ""];
      for (const character of rest.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, "")) {
        if (character === "}" && depth-- === 0) break;
        if (character === "{") depth++;
        else if (depth === 0) outermost += character;
      }
      return found(outermost, /(?:^|[;,\n}])\s*["']?([\w:./-]*\w)["']?\s*:/g);
    });
}

/** Reads scripts as text, since what they will emit and raise cannot be known before they do. */
export function findMentions(sources: Iterable<string>): Mentions {
  const text = [...sources].join("\n");
  const emitted = /\b(?:emit|publish)\((?:\s*["'`][^"'`\n]*["'`]\s*,(?=\s*["'`]))?\s*["'`]([^"'`\n]+)["'`]/g;
  return {
    // A declared event may come from outside.
    events: [...new Set([...found(text, emitted), ...declaredMembers(text, "Events")])],
    notes: found(text.replace(SHORTCUT, ""), /["'`](\w+(?:::\w+)*::(?=\$)|\w+(?:::\w+)+|(?<=note:\s{0,3}.)\w+)/g),
  };
}
