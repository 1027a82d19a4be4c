import { describe, expect, test } from "vitest";
import { dhcpRequest } from "./lab/frames.ts";
import { macFor } from "./lab/lab.ts";
import { eventually, newLab } from "./support.ts";

const QUICK = ["--set", "discovery.interval=500ms"];

describe.concurrent("the main job", () => {
  test.for([
    ["root", false, "by ARP"],
    ["an ordinary user", true, "by UDP and the neighbour table"],
  ])(
    "as %s: one summary, one mail for a newcomer, and none after a restart",
    async ([, unprivileged, method], context) => {
      const lab = await newLab(context);
      const smtp = await lab.smtp();
      lab.join("192.168.1.10", "192.168.1.11");
      const monitor = await lab.monitor([...smtp.settings, ...QUICK], { unprivileged });
      expect(monitor.stderr).toContain(method);
      await eventually(() => smtp.mails.length === 1);
      lab.join("192.168.1.23");
      await eventually(() => smtp.mails.length === 2);
      expect((await monitor.stop()).code).toBe(0);

      expect(smtp.subjects()).toEqual([
        "[lanwarden] First sweep of 192.168.1.0/24: 3 hosts",
        "[lanwarden] New host 192.168.1.23 (Apple, Inc.)",
      ]);
      expect(smtp.mails[1].recipients).toEqual(["admin@example.org"]);
      expect(smtp.mails[1].text).toMatch(
        /MAC: +00:1b:63:a8:01:17\n.*Segment: +lan0\n.*Time: +\S+ \S+ [-+]\d\d:\d\d\n.*lanwarden approve 00:1b/s,
      );
      const rows = lab.home.log("hosts").map(({ event, ip }) => `${event} ${ip}`);
      expect(rows.sort()).toEqual(["new 192.168.1.10", "new 192.168.1.11", "new 192.168.1.2", "new 192.168.1.23"]);

      const again = await lab.run(["run", lab.cidr, "--once", ...smtp.settings], { unprivileged });
      expect(again.code).toBe(0);
      expect(smtp.mails).toHaveLength(2);
      expect(lab.home.log("hosts")).toEqual([]);
      expect(JSON.parse((await lab.run(["hosts", "--json"])).stdout)).toHaveLength(4);
    },
  );

  test("a newcomer's first frame gives its name, and an approved one makes no mail", async (context) => {
    const lab = await newLab(context, { files: { "site/approved.csv": "MAC;Name\n00-1B-63-A8-01-1E;printer\n" } });
    const monitor = await lab.monitor();
    await lab.inject(
      dhcpRequest(macFor("192.168.1.30"), "192.168.1.30", "printer"),
      dhcpRequest(macFor("192.168.1.31"), "192.168.1.31", "laptop"),
    );
    await eventually(() => monitor.events("sent").length === 2);
    await monitor.stop("SIGINT");
    expect((await lab.home.mails()).map(({ subject }) => subject).slice(1)).toEqual([
      "[lanwarden] New host 192.168.1.31 (laptop, Apple, Inc.)",
    ]);
    expect(monitor.stderr).toContain("mails are written to logs/mail/");
  });

  test("with no network named, no packet leaves", async (context) => {
    const lab = await newLab(context);
    const sent = await lab.tap();
    const monitor = lab.start(["run"]);
    await monitor.says("to sweep it: lanwarden run 192.168.1.0/24");
    await lab.inject(dhcpRequest(macFor("192.168.1.30"), "192.168.1.30", ""));
    await eventually(() => monitor.events("host_new").length === 1);
    await monitor.stop();
    expect(sent()).toEqual([]);
    await lab.run(["scan", "192.168.1.30"]);
    await eventually(() => sent().length > 0);
  });
});
