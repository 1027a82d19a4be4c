import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, type TestContext, test } from "vitest";
import { eventually } from "../support.ts";
import { open } from "./harness.ts";

type Opened = Awaited<ReturnType<typeof open>>;

const holds = (input: Opened, text: string) =>
  eventually(
    () => input.rows().join(" ") === text,
    () => `${text}, with ${input.rows().join(" ")} ${input.problems}`,
  );
const complains = (input: Opened, pattern: RegExp) => eventually(() => pattern.test(input.problems.at(-1) ?? ""));

function replace(path: string, text: string) {
  writeFileSync(`${path}.new`, text);
  renameSync(`${path}.new`, path);
}

describe.concurrent("reread", () => {
  const follow = (context: TestContext, text?: string) => open("a.csv", text, "k v", { mode: "reread", context });

  test("follows a rename, a new file, a swapped link and two quick writes", async (context) => {
    const input = await follow(context, "k,v\na,1\n");
    const { path, folder } = input;
    replace(path, "k,v\na,2\n");
    await holds(input, "a,2");
    rmSync(path);
    writeFileSync(path, "k,v\na,3\n");
    await holds(input, "a,3");
    for (const n of [4, 5]) {
      folder.write({ [`site/${n}/a.csv`]: `k,v\na,${n}\n` });
      symlinkSync(`${n}/a.csv`, `${path}.link`);
      renameSync(`${path}.link`, path);
      await holds(input, `a,${n}`);
    }
    writeFileSync(path, "k,v\na,6\n");
    await holds(input, "a,6");
    writeFileSync(path, "k,v\na,7\n");
    await holds(input, "a,7");
    expect(input.problems).toEqual([]);
    expect(input.crossed.join(" ")).toBe("a,1 a,2 a,3 a,4 a,5 a,6 a,7");
  });

  test("keeps the table of a file that is missing or half-written; a header alone empties it", async (context) => {
    const input = await follow(context, "k,v\na,one\nb,two\nc,three\n");
    rmSync(input.path);
    await complains(input, /no such file.*the last good table is kept/);
    writeFileSync(input.path, "k,v\na,one\nb,tw");
    await complains(input, /half-written/);
    expect(input).toMatchObject({ passes: 1, problems: { length: 2 }, crossed: { length: 3 } });
    writeFileSync(input.path, "k,v\n");
    await holds(input, "");
  });

  test("waits for a file whose folder is yet to be made", async (context) => {
    const input = await open("later/a.csv", undefined, "k v", { mode: "reread", context });
    mkdirSync(input.folder.path("site/later"));
    writeFileSync(input.path, "k,v\na,1\n");
    await holds(input, "a,1");
    expect(input).toMatchObject({ passes: 1, problems: [expect.stringContaining("no such file")] });
  });

  test("reads a file that never rests", async (context) => {
    const input = await follow(context, "k,v\na,1\nb,1\n");
    const timer = setInterval(() => replace(input.path, "k,v\na,2\n"), 40);
    await holds(input, "a,2").finally(() => clearInterval(timer));
    expect(input.problems).toEqual([]);
  });

  test("a half-written lease file keeps its table", async (context) => {
    const lease = (n: number) => `0 00:1b:63:00:00:0${n} 10.0.0.1${n} pc *\n`;
    const input = await open("leases", lease(1) + lease(2) + lease(3), "mac:mac ip:addr", { context });
    await input.reload(lease(1) + lease(2).slice(0, -7));
    expect(input).toMatchObject({ crossed: { length: 3 }, problems: [expect.stringContaining("half-written")] });
  });
});

describe("stream", () => {
  const follow = (text: string | Buffer | undefined, options = {}) =>
    open("a", text, "n:count", { mode: "stream", events: true, options });
  /** Has the input look at its file now. */
  async function append(input: Opened, text: string | Buffer) {
    appendFileSync(input.path, text);
    await input.reload();
    return input.rows().join(" ");
  }

  test("notices new lines by itself, and waits for a whole one", async () => {
    const input = await follow("n\n1\n2");
    expect(input.rows()).toEqual([[1]]);
    appendFileSync(input.path, "2\nx\n3\n");
    await holds(input, "1 22 3");
    expect(input).toMatchObject({ passes: 0, problems: [expect.stringMatching(/^4: row skipped/)] });
  });

  test("follows truncation, and rotation after the old file's last lines", async () => {
    const input = await follow("n\n1\n");
    await input.reload("x,n\n0,2\n0,3\n");
    appendFileSync(input.path, "0,4\n");
    renameSync(input.path, `${input.path}.1`);
    expect(await append(input, "n\n5\n")).toBe("1 2 3 4 5");
    expect(input.problems).toEqual([]);
  });

  test("from_end leaves out what was there, but not a file that comes later", async () => {
    expect(await append(await follow("n\n1\n", { from_end: true }), "2\n")).toBe("2");
    expect(await append(await follow(undefined, { from_end: true }), "n\n1\n")).toBe("1");
  });

  test("JSON lines, UTF-16 and CR", async () => {
    expect(await append(await follow('{"n": 1}\n'), '{"n": 2}\n')).toBe("1 2");
    const utf16 = (text: string) => Buffer.from(text, "utf16le");
    expect(await append(await follow(utf16("\ufeffn\r\n1\r\n")), utf16("2\r\n"))).toBe("1 2");
    expect(await append(await follow("n\r1\r"), "2\r")).toBe("1 2");
  });

  test("goes on after a line that is too long or leaves a quote open", async () => {
    const input = await follow("n\n1\n");
    await append(input, `2\n${"9".repeat(1_500_000)}\n3\n`);
    await append(input, '"4\n');
    expect(await append(input, "5\n")).toBe("1 2 3 5");
    expect(input.problems).toEqual([
      expect.stringMatching(/^4: .*longer than 1 MB/),
      expect.stringMatching(/^6: .*quote/),
    ]);
  });

  test("refuses what cannot be followed", async () => {
    expect((await follow('[{"n": 1}]\n')).problems).toEqual([expect.stringContaining('use "reread"')]);
    expect((await follow(gzipSync("n\n1\n"))).problems).toEqual([expect.stringContaining('use "reread"')]);
  });
});
