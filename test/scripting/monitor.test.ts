import { expect, test } from "vitest";
import { eventually, newLab } from "../support.ts";

test("the monitor outlives a script that breaks the realm, and handles the host once", async (context) => {
  const files = {
    "site/local.ts": `import { on, print } from "lanwarden";
      import "lanwarden/policy/new-hosts";
      import "./bad.ts";
      on("host_new", ({ host }) => host.baseline || print("saw", host.ip), { priority: 1 });`,
    "site/bad.ts": `import { on } from "lanwarden";
      on("host_new", ({ host }) => { for (const all = []; !host.baseline; ) all.push(new Uint8Array(1 << 20)); });`,
  };
  const lab = await newLab(context, { files });
  const settings = ["discovery.interval=300ms", "sandbox.memory=32MB", "sandbox.timeout=60s"];
  const monitor = await lab.monitor(settings.flatMap((setting) => ["--set", setting]));
  const newcomers = ["192.168.1.23", "192.168.1.24"];
  for (const ip of newcomers) {
    lab.join(ip);
    await eventually(() => lab.home.log("notice").some(({ msg }) => msg.includes(ip)));
  }
  const { code, stdout } = await monitor.stop();

  expect([code, stdout]).toEqual([0, "saw 192.168.1.23\nsaw 192.168.1.24\n"]);
  expect(lab.home.log("hosts").map(({ ip }) => ip)).toEqual(["192.168.1.2", ...newcomers]);
  const errors = lab.home.log("reporter").filter(({ level }) => level === "Reporter::ERROR");
  expect(errors).toMatchObject([{ location: "site/bad.ts:2", message: expect.stringContaining("ran out of memory") }]);
  const notices = lab.home.log("notice").map(({ note, msg }) => `${note} ${msg}`);
  for (const text of [...newcomers, "Monitor::Script_Disabled site/bad.ts:2"])
    expect(notices.filter((notice) => notice.includes(text))).toHaveLength(1);
});
