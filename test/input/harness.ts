// The host half of the input framework, with a plain Map in place of the sandbox.
import { onTestFinished, type TestContext } from "vitest";
import { Grants } from "../../src/grants.ts";
import { Input } from "../../src/input/input.ts";
import { BUILT_IN_READERS } from "../../src/input/readers/index.ts";
import type { InputEnvironment } from "../../src/input/source.ts";
import { decodeKey, decodeValue, type InputRequest } from "../../src/protocol/inputs.ts";
import type { AtomKind, Cell, Column } from "../../src/protocol/types.ts";
import { openSqlite } from "../../src/sqlite.ts";
import { Folder } from "../lab/folder.ts";

/** From text such as `mac:mac owner tags:string:set room?`. A column without a kind is a string. */
export function columns(text: string): Column[] {
  return text.split(" ").map((word) => {
    const [name, kind = "string", container] = word.replace("?", "").split(":");
    return { name, kind: kind as AtomKind, container: container as Column["container"], optional: word.includes("?") };
  });
}

export interface Opening extends Partial<InputRequest> {
  /** Read as events, where otherwise the first column is the key. */
  events?: boolean;
  sandbox?: Partial<InputEnvironment["settings"]>;
  context?: Pick<TestContext, "onTestFinished">;
}

/** Opens site/SOURCE in a new folder, and waits for the first pass. Without content the file is missing. */
export async function open(
  source: string,
  content: string | Buffer | undefined,
  wanted: string,
  opening: Opening = {},
) {
  const { events, sandbox, context = { onTestFinished }, ...given } = opening;
  const folder = new Folder({ "site/main.ts": "", ...(content !== undefined && { [`site/${source}`]: content }) });
  const all = columns(wanted);
  const [key, value] = events ? [[], all] : [all.slice(0, 1), all.slice(1)];
  const table = new Map<unknown, Cell[]>();
  const seen = {
    folder,
    path: folder.path("site", source),
    /** Every row that crossed; a removal has only its key and null. */
    crossed: [] as unknown[][],
    /** Each as `LINE: message`. */
    problems: [] as string[],
    passes: 0,
    rows: () => [...table.values()],
  };
  const take = (text: string) => {
    const lines = text.split("\n");
    for (let i = 1; i < lines.length; i += 2) {
      const keys = events ? [] : decodeKey(key, lines[i - 1]);
      const row = lines[i] ? [...keys, ...decodeValue(value, lines[i])] : undefined;
      seen.crossed.push(row ?? [...keys, null]);
      if (row) table.set(events ? table.size : lines[i - 1], row);
      else table.delete(lines[i - 1]);
    }
  };
  const script = folder.path("site/main.ts");
  const input = new Input(
    { id: 1, name: source, source, script, line: 1, mode: "manual", key, value, options: {}, ...given },
    {
      grants: new Grants({ allowed: [folder.path("site")], denied: [folder.path("site/config.yaml")] }),
      settings: { commands: {}, command_timeout: 60, memory: 512 << 20, ...sandbox } as InputEnvironment["settings"],
      root: folder.root,
      site: folder.path("site"),
      readers: BUILT_IN_READERS,
      watches: true,
      runsCommands: true,
    },
    {
      async deliver(messages) {
        for (const message of messages) {
          if (message.kind === "rows") take(message.text);
          else if (message.kind === "event") seen.passes++;
        }
      },
      problem: ({ location, message }) => seen.problems.push(`${/:(\d+)$/.exec(location)?.[1] ?? "-"}: ${message}`),
      rested: () => onRest(),
    },
  );
  let onRest = () => {};
  context.onTestFinished(() => {
    input.close();
    folder.remove();
  });
  await input.ready;
  const reload = (next?: string | Buffer) =>
    new Promise<void>((resolve) => {
      if (next !== undefined) folder.write({ [`site/${source}`]: next });
      onRest = resolve;
      input.reload();
    });
  return Object.assign(seen, { reload, close: () => input.close() });
}

/** One pass. */
export async function read(...given: Parameters<typeof open>) {
  const { rows, problems } = await open(...given);
  return { rows: rows(), problems };
}

/** The bytes of a database that these statements make. */
export function database(sql: string): Buffer {
  const made = openSqlite(":memory:").exec(sql);
  const bytes = made.serialize();
  made.close();
  return bytes;
}
