import { appendFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { newHome } from "../support.ts";

const HEADER =
  "#separator \\x09\n#fields\tts\tip\tmac\tname\tports\tnote\n#types\ttime\taddr\tstring\tstring\tset[port]\tstring\n";
const FILES = {
  "logs/2026-03-01/hosts.10:00:00-11:00:00.log.gz": gzipSync(
    `${HEADER}1772359200.5\t10.0.0.1\t00:1b:63:00:00:01\t=cmd|\\x1b[2J\t22,80\t-\n`,
  ),
  "logs/2026-03-02/hosts.10:00:00-11:00:00.log.gz": gzipSync('{"ts":1772445600000,"ip":"10.0.1.2","ports":[80]}\n'),
  "logs/current/hosts.log": `${HEADER}1772532000.0\t10.0.0.3\t-\tprinter\t(empty)\t-\n`,
  "logs/current/stats.log": "",
};
const env = { TZ: "UTC" };

describe.concurrent("lanwarden logs", () => {
  test.for([
    ["", "hosts\nstats\n"],
    [
      "hosts",
      `ts                   ip        mac                name          ports
2026-03-01 10:00:00  10.0.0.1  00:1b:63:00:00:01  =cmd|\\x1b[2J  22,80
2026-03-02 10:00:00  10.0.1.2  -                  -             80
2026-03-03 10:00:00  10.0.0.3  -                  printer\n`,
    ],
    ["hosts.log --csv --fields name,ports --where mac=00-1B-63-00-00-01", 'name,ports\n\'=cmd|\\x1b[2J,"22,80"\n'],
    ["hosts --json --since 2026-03-02 --until 2026-03-02", '{"ts":1772445600,"ip":"10.0.1.2","ports":[80]}\n'],
    ["hosts --fields ip --where ports=80/tcp --where ip!=10.0.0.0/24 --where name=-", "ip\n10.0.1.2\n"],
    ["hosts --fields ip --follow --at 2026-03-03", "ip\n10.0.0.3\n"],
  ])("%s", async ([args, stdout], context) => {
    const result = await newHome(FILES, context).run(["logs", ...args.split(" ").filter(Boolean)], { env });
    expect(result).toEqual({ code: 0, stdout, stderr: "" });
  });

  test.for([
    ["host", 1, /there is no log "host".*hosts/],
    ["hosts --since 2026-03-03 --where nme=x", 1, /hosts has no field "nme".*name/],
    ["hosts --where name", 2, /expected FIELD=VALUE/],
  ] as const)("%s is refused", async ([args, code, message], context) => {
    const home = newHome({ "logs/current/hosts.log": FILES["logs/current/hosts.log"] }, context);
    const result = await home.run(["logs", ...args.split(" ")], { env });
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringMatching(message) });
  });

  test("--follow prints new rows under the one header", async (context) => {
    const home = newHome(FILES, context);
    const logs = home.start(["logs", "hosts", "-f", "--fields", "name,ip", "--since", "2026-03-03"], { env });
    await logs.says("printer");
    appendFileSync(home.path("logs/current/hosts.log"), "1772532001.0\t10.0.0.4\t-\ttv\t-\t-\n");
    await logs.says("tv");
    expect(logs.stdout).toBe("name     ip\nprinter  10.0.0.3\ntv       10.0.0.4\n");
  });
});
