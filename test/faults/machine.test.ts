// The whole monitor on a machine that misbehaves.
import { describe, expect, test } from "vitest";
import { arp, dhcpRequest } from "../lab/frames.ts";
import { type Lab, macFor } from "../lab/lab.ts";
import { eventually, newLab } from "../support.ts";

const announce = (lab: Lab, ip: string, name: string) => lab.inject(dhcpRequest(macFor(ip), ip, name));

describe.concurrent("a machine that misbehaves", () => {
  test("a full disk under the state and the logs is told by mail, and loses no newcomer", async (context) => {
    const lab = await newLab(context);
    const disk = lab.home.path("disk");
    lab.sh(`mkdir ${disk}; mount -t tmpfs -o size=64m tmpfs ${disk}`);
    const smtp = await lab.smtp();
    const monitor = await lab.monitor([...smtp.settings, "--home", disk]);
    await eventually(() => smtp.mails.length === 1);
    lab.sh(`cat /dev/zero > ${disk}/filler || true`);
    await announce(lab, "192.168.1.30", "while-full");
    await monitor.says("Monitor::Store_Failed");
    await eventually(
      () => smtp.mails.some(({ text }) => text.includes("cannot write the state")),
      () => monitor.stderr,
    );
    lab.sh(`rm ${disk}/filler`);
    await eventually(() => smtp.mails.some(({ text }) => text.includes("while-full")));
    expect((await monitor.stop()).code).toBe(0);
    expect(
      (await lab.run(["logs", "hosts", "--home", disk, "--where", "name=while-full", "--fields", "event"])).stdout,
    ).toBe("event\nnew\n");
  });

  test("a read-only home is refused at the start, and a read-only log folder is ridden out", async (context) => {
    const lab = await newLab(context);
    const logs = lab.home.path("logs");
    lab.sh(`mkdir ${logs}; mount -t tmpfs -o ro tmpfs ${logs}`);
    expect(await lab.run(["run", "--home", logs])).toMatchObject({
      code: 1,
      stderr: "lanwarden: cannot write to logs/state: read-only file system\n",
    });
    const smtp = await lab.smtp();
    const monitor = await lab.monitor(smtp.settings);
    await eventually(() => smtp.mails.some(({ text }) => text.includes("read-only file system")));
    lab.sh(`mount -o remount,rw ${logs}`);
    await monitor.says("no row was lost");
    expect(lab.sh(`grep -c 192.168.1.2 ${logs}/current/hosts.log`)).toBe("1\n");
  });

  test("clock steps of a day, either way, make no host down and hold up no mail", async (context) => {
    const stepping = `const { now } = Date; let step = 0; const steps = [86400e3, -86400e3];
      Date.now = () => now() + step; process.on("SIGUSR2", () => { step = steps.shift(); });`;
    const lab = await newLab(context, { files: { "stepping.cjs": stepping } });
    lab.join("192.168.1.10");
    const monitor = await lab.monitor(["--set", "discovery.interval=200ms"], {
      env: { NODE_OPTIONS: `--require ${lab.home.path("stepping.cjs")}` },
    });
    for (const [i, name] of ["tomorrow", "yesterday"].entries()) {
      monitor.child.kill("SIGUSR2");
      await announce(lab, `192.168.1.3${i}`, name);
      await eventually(
        () => monitor.events("sent").some(({ subject }) => subject.includes(name)),
        () => monitor.stderr,
      );
    }
    await monitor.stop();
    expect(monitor.events("host_down")).toEqual([]);
    expect((await lab.run(["logs", "hosts", "--fields", "event"])).stdout).toBe(`event\n${"new\n".repeat(4)}`);
  });

  test("during a flood of frames a newcomer is still mailed, and the flood makes a few rows", async (context) => {
    const lab = await newLab(context);
    const monitor = await lab.monitor();
    const flood = Array.from({ length: 20_000 }, (_, i) =>
      arp("00:1b:63:00:00:01", "192.168.1.50").subarray(0, i % 2 ? 42 : 30),
    );
    await lab.inject(...flood);
    lab.join("192.168.1.30");
    await eventually(async () => {
      await announce(lab, "192.168.1.30", "newcomer");
      return monitor.events("host_new").some(({ host }) => host.name === "newcomer");
    });
    await monitor.stop();
    expect((await lab.home.mails()).filter(({ text }) => text.includes("newcomer"))).toHaveLength(1);
    expect([lab.home.log("hosts").length, lab.home.log("weird").length]).toEqual([3, 2]);
  });
});
