import { readFileSync, statSync } from "node:fs";
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter } from "yaml";
import { causeOf, Failure, UsageError } from "../errors.ts";
import { shortPath } from "../paths.ts";
import { decodeText } from "../text/decode.ts";
import { quote } from "../values/text.ts";
import { describeIssues, type SettingPath } from "./problems.ts";
import { type Settings, settingsSchema } from "./schema.ts";
import { parseYaml } from "./yaml.ts";

const MAX_BYTES = 4 * 1024 * 1024;

type Tree = Record<string, unknown>;
const isTree = (value: unknown): value is Tree => typeof value === "object" && value !== null && !Array.isArray(value);

/** A key with nothing after it, as when all below it is commented out, counts as absent. */
function dropEmpty(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => item !== null).map(dropEmpty);
  if (!isTree(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === null ? [] : [[key, dropEmpty(item)]])),
  );
}

/** The offset of the deepest part of a path that the file has. */
function offsetOf(document: Document, path: SettingPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const part of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === part) : undefined;
    node = isSeq(node) ? node.items[Number(part)] : pair?.value;
    const marked = pair?.key ?? node;
    if (!isNode(marked)) break;
    offset = marked.range?.[0] ?? offset;
  }
  return offset;
}

/** Applies one `--set a.b=VALUE`, and returns its path. */
function override(tree: Tree, assignment: string): string[] {
  const [, name, text] = /^([\w:-]+(?:\.[\w:-]+)*)=(.*)$/s.exec(assignment) ?? [];
  if (name === undefined || text === undefined || name.includes("__proto__")) {
    throw new UsageError(`--set ${quote(assignment)}: expected NAME=VALUE, such as discovery.interval=30s`);
  }
  const { document, error } = parseYaml(text);
  if (error) throw new UsageError(`--set ${name}: ${quote(text)} is not YAML: ${error.message}`);
  const path = name.split(".");
  let parent = tree;
  for (const part of path.slice(0, -1)) {
    if (Array.isArray(parent[part])) throw new UsageError(`--set ${name}: ${part} is a list; set the whole of it`);
    if (!isTree(parent[part])) parent[part] = {};
    parent = parent[part] as Tree;
  }
  parent[path.at(-1) as string] = document.toJS();
  return path;
}

function readSource(file: string): string {
  try {
    if (statSync(file).size > MAX_BYTES) throw new Error("it is larger than 4 MB");
    return decodeText(readFileSync(file));
  } catch (error) {
    throw new Failure(`cannot read ${shortPath(file)}: ${causeOf(error)}`);
  }
}

/** The settings of a file with `--set` overrides applied. It throws one error that lists every problem. */
export function loadSettings(file: string, overrides: readonly string[] = []): Settings {
  const lines = new LineCounter();
  const { document, error: syntax } = parseYaml(readSource(file), lines);
  const place = (offset: number): string => `${shortPath(file)}:${lines.linePos(offset).line}`;
  if (syntax) throw new Failure(`${place(syntax.offset)}: ${syntax.message}`);

  let tree: unknown;
  try {
    tree = document.toJS() ?? {};
  } catch (error) {
    throw new Failure(`${shortPath(file)}: ${causeOf(error)}`);
  }
  const overridden = isTree(tree) ? overrides.map((assignment) => override(tree, assignment)) : [];
  const result = settingsSchema.safeParse(dropEmpty(tree), { reportInput: true });
  if (result.success) return result.data;

  const isOverridden = (path: SettingPath): boolean =>
    overridden.some((set) => set.every((part, i) => i >= path.length || part === path[i]));
  const problems = describeIssues(result.error.issues).sort(
    (a, b) => offsetOf(document, a.path) - offsetOf(document, b.path),
  );
  const message = problems
    .slice(0, 20)
    .map(({ path, text }) => `${isOverridden(path) ? "--set" : place(offsetOf(document, path))}: ${text}`)
    .join("\n");
  throw problems.every(({ path }) => isOverridden(path)) ? new UsageError(message) : new Failure(message);
}
