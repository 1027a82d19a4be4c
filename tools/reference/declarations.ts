// Reads the declarations that the build has emitted, with their doc comments.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { shipped } from "../../src/paths.ts";

export interface Declaration {
  name: string;
  /** As it is declared, on one line, without what it encloses. */
  signature: string;
  doc: string;
  example?: string;
  members: Declaration[];
  file: string;
}

/** The compiler indents by four spaces, and starts each declaration on a line of its own. */
function parse(lines: string[], file: string): Declaration[] {
  const text = `${lines.join("\n")}\n`;
  const pattern = /^(?:\/\*\*((?:(?!\*\/).)*)\*\/\n)?([^\s/}][^\n]*\n(?:(?: {4}|\})[^\n]*\n)*)/gms;
  return [...text.matchAll(pattern)].flatMap(([, comment = "", body = ""]) => {
    const name = /^(?:(?:export|declare|readonly|get|const|function|class|interface|type) )*([\w$]+)/.exec(body)?.[1];
    if (!name || /^(import|private|constructor|export|_types)$/.test(name)) return [];
    const [doc = "", example] = comment
      .replace(/\s*\n\s*\*? ?/g, " ")
      .split("@example")
      .map((part) => part.trim());
    const inner = body
      .split("\n")
      .slice(1)
      .filter((line) => line.startsWith("    "))
      .map((line) => line.slice(4));
    const signature = body
      .replace(/\/\*\*.*?\*\//gs, "")
      .replace(/import\("[^"]+"\)\./g, "")
      .replace(/^(export )?(declare )?/, "")
      .replace(/\s+/g, " ")
      .replace(/; ?$/, "")
      .trim();
    const hasMembers = /^(export )?(declare )?(interface|class|const \w+: \{\n)/.test(body);
    return { name, signature, doc, example, file, members: hasMembers ? parse(inner, file) : [] };
  });
}

const source = (file: string): string => readFileSync(shipped("dist", "types", file.replace(/\.ts$/, ".d.ts")), "utf8");

export const declarationsOf = (file: string): Declaration[] => parse(source(file).split("\n"), file);

/** What a file imports or exports from others, by name. */
function links(file: string, keyword: "import" | "export"): [name: string, file: string][] {
  const lines = [...source(file).matchAll(new RegExp(`^${keyword} (?:type )?\\{(.+)\\} from "(\\..+)"`, "gm"))];
  return lines.flatMap(([, names = "", from = ""]) =>
    names.split(",").map((name): [string, string] => [name.replace("type ", "").trim(), join(dirname(file), from)]),
  );
}

export function find(file: string, name: string): Declaration {
  const own = declarationsOf(file).find((each) => each.name === name);
  const elsewhere = [...links(file, "import"), ...links(file, "export")].find(([each]) => each === name);
  if (own || elsewhere) return own ?? find(elsewhere?.[1] as string, name);
  throw new Error(`${file} does not declare ${name}`);
}

/** A member that is `typeof` a function gets that function's signature. */
export function resolveMember(member: Declaration): Declaration {
  const target = /: typeof (\w+)$/.exec(member.signature)?.[1];
  return target
    ? { ...member, signature: find(member.file, target).signature.replace(/^function \w+/, member.name) }
    : member;
}

export const exportsOf = (file: string): Declaration[] => links(file, "export").map(([name, from]) => find(from, name));
