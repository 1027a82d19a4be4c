import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { newHome } from "../support.ts";

const HEADER = "#separator \\x09\n#fields\tts\tid.ip\n#types\ttime\taddr\n";
const LOG = `${HEADER}3600.5\t::1\n`;

describe.concurrent("lanwarden cut", () => {
  test.for<[string[], Record<string, string>, string]>([
    [["-dm", "-F,", "ts", "id.ip"], {}, "ts,id.ip\n1970-01-01T02:00:00+0100,::1\n"],
    [["-C", "-M", "-D", "%R", "-u", "-n", "id.ip"], { ZEEK_CUT_TIMEFMT: "%Y" }, "ts\n01:00\n"],
    [["ts", "-u"], { ZEEK_CUT_TIMEFMT: "%Y" }, "1970\n"],
  ])("%j", async ([args, env, stdout], context) => {
    const result = await newHome({}, context).run(["cut", ...args], {
      input: LOG,
      env: { TZ: "Europe/Berlin", ...env },
    });
    expect(result).toEqual({ code: 0, stdout, stderr: "" });
  });

  test("files may be gzipped, JSON, cut off or missing", async (context) => {
    const files = { "a.log.gz": gzipSync(LOG), "b.json": '{"id.ip":"::2"}', "torn.gz": gzipSync(LOG).subarray(0, -4) };
    const args = ["cut", "id.ip", "a.log.gz", "no.log", "torn.gz", "b.json", "-"];
    expect(await newHome(files, context).run(args, { input: gzipSync(LOG) })).toEqual({
      code: 1,
      stdout: "::1\n::1\n::2\n::1\n",
      stderr: "lanwarden: no.log: no such file or directory\nlanwarden: torn.gz: gzip: unexpected end of file\n",
    });
  });

  test.for([
    ["-F", "ab"],
    ["-U", ""],
  ])("%s %j is bad usage", async (args, context) => {
    expect(await newHome({}, context).run(["cut", ...args], { input: LOG })).toMatchObject({ code: 2, stdout: "" });
  });

  test("rows pass as they come, and a closed pipe ends it quietly", async (context) => {
    const cut = newHome({}, context).start(["cut", "id.ip"], { input: null });
    cut.child.stdin?.write(LOG);
    await cut.says("::1");
    cut.child.stdout?.destroy();
    cut.child.stdin?.write("1.0\t::2\n".repeat(50_000));
    expect(await cut.ended).toMatchObject({ code: 0, stderr: "" });
  });
});
