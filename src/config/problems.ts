import type * as z from "zod";
import { nearest } from "../values/nearest.ts";
import { quote } from "../values/text.ts";
import { listSettings } from "./catalogue.ts";

export type SettingPath = readonly PropertyKey[];

export interface Problem {
  path: SettingPath;
  text: string;
}

const dotted = (path: SettingPath): string => path.filter((part) => typeof part === "string").join(".");

function unknownSetting(parent: SettingPath, key: string): Problem {
  const prefix = parent.length > 0 ? `${dotted(parent)}.` : "";
  const paths = listSettings().map((entry) => entry.path.replace(".NAME.", `.${String(parent[1] ?? "NAME")}.`));
  const below = paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
  const siblings = below.filter((name) => !name.includes("."));
  // A right name at the wrong depth is the commonest slip in YAML.
  const elsewhere = paths.find((path) => path === key || path.endsWith(`.${key}`));
  const sibling = nearest(key, siblings);
  let advice = `the settings here are ${siblings.join(", ")}`;
  if (below.includes(key)) advice = `write each part on a line of its own, indented below the one before`;
  else if (key === "password" || key === "pass")
    advice = "keep passwords out of this file: use password_env or password_file";
  else if (elsewhere) advice = `did you mean ${elsewhere}? Mind the indentation`;
  else if (sibling) advice = `did you mean ${prefix}${sibling}?`;
  return { path: [...parent, key], text: `unknown setting ${quote(prefix + key)}; ${advice}` };
}

/** Slips of YAML that turn a right value into another kind. */
function hintFor({ input, path, message }: z.core.$ZodIssue): string | undefined {
  if (Array.isArray(input) && message === "some text") return "Text that starts with [ needs quotes";
  if (typeof input !== "string") return undefined;
  if (message.startsWith("settings below") && /^\w+:\S/.test(input)) return "Put a space after the colon";
  const isItem = path.some((part) => typeof part === "number");
  return isItem && input.includes(",") ? "Write several as a list: [a, b]" : undefined;
}

/** Says, for each thing that the schema refused, what was found and what would do. */
export function describeIssues(issues: readonly z.core.$ZodIssue[]): Problem[] {
  return issues.flatMap((issue) => {
    if (issue.code === "unrecognized_keys") return issue.keys.map((key) => unknownSetting(issue.path, key));
    const name = dotted(issue.path) || "the file";
    const missing = issue.input === undefined || issue.message.startsWith("at least one");
    const choices = issue.code === "invalid_value" ? issue.values.map(String) : [];
    const meant = missing ? undefined : nearest(String(issue.input), choices);
    const found = missing ? "is missing" : `is ${quote(issue.input)}`;
    const hint = meant ? `Did you mean ${meant}?` : hintFor(issue);
    return { path: issue.path, text: `${name} ${found}; expected ${issue.message}${hint ? `. ${hint}` : ""}` };
  });
}
