import { describe, expect, test } from "vitest";
import { newLan, settings } from "../discovery/lan.ts";
import { newHome } from "../support.ts";

describe.concurrent("scan", () => {
  test("prints an aligned table, and leaves no file", async (context) => {
    const lab = await newLan(context);
    lab.join("192.168.1.9", { ip: "192.168.1.10", mac: "da:a1:19:00:00:01" }, "192.168.1.11");
    const { code, stdout, stderr } = await lab.run(["scan", "--local", ...settings({ ignore: ["192.168.1.11"] })]);
    expect(stdout.split("\n")).toEqual([
      "IP            MAC                NAME  VENDOR                  SEGMENT  SEEN BY",
      "192.168.1.2   00:00:5e:00:53:02  -     ICANN, IANA Department  lan0     self",
      "192.168.1.9   00:1b:63:a8:01:09  -     Apple, Inc.             lan0     arp",
      "192.168.1.10  da:a1:19:00:00:01  -     (randomised)            lan0     arp",
      "",
    ]);
    expect(stderr).toContain("3 hosts among 30 addresses");
    expect([code, lab.home.list()]).toEqual([0, []]);
  });

  test("shows its progress, and when it is stopped gives what it has and says so", async (context) => {
    const lab = await newLan(context);
    lab.join("192.168.1.1");
    const scan = lab.start(["scan", lab.cidr, ...settings({ rate: 1 })]);
    await scan.says(/\d+% swept, 2 hosts so far/);
    const { code, stdout, stderr } = await scan.stop("SIGINT");
    expect([code, stdout]).toEqual([1, expect.stringContaining("192.168.1.1 ")]);
    expect(stderr).toContain("the list is not complete");
  });

  test("with no network named, suggests one and sends nothing", async (context) => {
    const lab = await newLan(context);
    const { code, stderr } = await lab.run(["scan"]);
    expect([code, stderr]).toEqual([2, expect.stringContaining("to sweep it: lanwarden scan 192.168.1.0/27")]);
    expect(lab.sh("awk '/lan0/ { print $11 }' /proc/net/dev")).toBe("0\n");
  });

  test("refuses a network that is too large", async (context) => {
    const { code, stderr } = await newHome({}, context).run(["scan", "10.0.0.0/7"]);
    expect([code, stderr]).toEqual([
      2,
      expect.stringMatching(/cannot sweep "10.0.0.0\/7"; expected .* no larger than a \/8/),
    ]);
  });
});
