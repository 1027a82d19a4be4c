import { renameSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CLI } from "../lab/lab.ts";
import { hasProgram } from "../lab/namespaces.ts";
import { Process } from "../lab/process.ts";
import { eventually, newHome, newLab, unless } from "../support.ts";

describe.concurrent("upkeep", () => {
  test("status exits 0 only for a healthy monitor, and doctor names each trouble with its remedy", async (context) => {
    const lab = await newLab(context);
    const doctor = async (...args: string[]) => {
      const { code, stdout } = await lab.run(["doctor", "--json", ...args], { unprivileged: true });
      return { code, findings: JSON.parse(stdout).filter(({ level }) => level !== "ok") };
    };
    const finding = (topic: string, message: RegExp) =>
      expect.objectContaining({ topic, message: expect.stringMatching(message), remedy: expect.stringMatching(/\w/) });
    expect(await lab.run(["status"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no monitor is running"),
    });
    const monitor = await lab.monitor();
    const { code, stdout } = await lab.run(["status"]);
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /^Monitor: +healthy.*\nNetwork: +192.168.1.0\/24 on lan0, by ARP.*\nHosts: +1 up.*\nLast sweep: .*\nPackets: .* 0 dropped.*\nOutbox: .*\nScripts: .*\nMemory: .*\nDisk: /,
    );
    expect(await doctor()).toEqual({ code: 0, findings: [finding("mail", /no mail server/)] });

    lab.sh("ip link set lan0 down");
    await monitor.says("Monitor::Network_Lost");
    expect(await lab.run(["status"])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("cannot watch lan0: it is down"),
    });
    await monitor.stop("SIGKILL");
    expect(
      await doctor("--set", "networks=192.168.1.0/24", "--set", "mail={to: a@example.org, smtp: {host: 127.0.0.1}}"),
    ).toEqual({
      code: 1,
      findings: [
        finding("monitor", /was killed/),
        finding("permissions", /raw sockets/),
        finding("interfaces", /it is down/),
        finding("mail", /127.0.0.1:587: connection refused/),
      ],
    });
    lab.home.write({ "site/config.yaml": "netwroks: []\n" });
    expect((await doctor()).findings).toContainEqual(finding("settings", /config.yaml:1: .*did you mean networks/));
  });

  test("an edit in a folder that is no home is refused, and leaves nothing there", async (context) => {
    const home = newHome({}, context);
    const refusal = { code: 1, stderr: expect.stringContaining("name that with --home") };
    expect(await home.run(["approve", "00:1b:63:00:00:01"])).toMatchObject(refusal);
    expect(home.list(".")).toEqual([]);
    expect((await home.run(["approve", "00:1b:63:00:00:01", "--home", home.root])).code).toBe(0);
  });

  test("closing its terminal stops the monitor in good order", async (context) => {
    unless(context, !hasProgram("script") && "it needs script, to make a terminal");
    const lab = await newLab(context);
    // Like a login shell, it passes the hang-up on to its job.
    const shell = `'${process.execPath}' '${CLI}' run & trap 'kill -HUP $!' HUP; wait; wait $!; echo $? > status`;
    const terminal = lab.spawn(["script", "-qc", shell, "/dev/null"], { input: null, env: { SHELL: "/bin/bash" } });
    await terminal.says("to sweep it");
    await terminal.stop("SIGKILL");
    expect(await eventually(() => lab.home.read("status"))).toBe("0\n");
    expect(lab.home.read("logs/current/loaded_scripts.log")).toContain("#close");
  });

  test("a low disk raises a notice", async (context) => {
    const lab = await newLab(context);
    const logs = lab.home.path("logs");
    lab.sh(`mkdir ${logs}; mount -t tmpfs -o size=10m tmpfs ${logs}; head -c 9700000 /dev/zero > ${logs}/filler`);
    await lab.monitor();
    await eventually(async () =>
      /Monitor::Disk_Low +only \d+.* free on the disk with logs\/ +sent/.test((await lab.run(["notices"])).stdout),
    );
    expect((await lab.run(["status"])).code).toBe(1);
  });

  test("a backup made while the monitor runs restores it", async (context) => {
    const lab = await newLab(context);
    lab.join("192.168.1.10");
    await lab.monitor(["--set", "discovery.interval=100ms"]);
    await lab.run(["label", "192.168.1.10", "nas"]);
    const { stdout: token } = await lab.run(["token"]);
    expect((await lab.run(["backup", "copy"])).code).toBe(0);
    expect(await lab.run(["backup", "copy"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("overwrites nothing"),
    });
    const restored = newHome({}, context);
    renameSync(lab.home.path("copy"), restored.path("state"));
    expect(JSON.parse((await restored.run(["hosts", "nas", "--json"])).stdout)).toMatchObject([{ ip: "192.168.1.10" }]);
    expect((await restored.run(["token"])).stdout).toBe(token);
  });

  test("systemd accepts the unit, which grants CAP_NET_RAW alone", async (context) => {
    unless(context, !hasProgram("systemd-analyze") && "systemd-analyze is not installed");
    const home = newHome({ "my 100% home/site/config.yaml": "" }, context);
    const { stdout } = await home.run([
      "service",
      "10.0.0.7/24",
      "--user",
      "nobody2",
      "--home",
      "my 100% home",
      "--set",
      "mail.subject_prefix=$HOME",
    ]);
    home.write({ "lanwarden.service": stdout });
    expect(await new Process(["systemd-analyze", "verify", home.path("lanwarden.service")]).ended).toEqual({
      code: 0,
      stdout: "",
      stderr: "",
    });
    expect(stdout.match(/^(User|\w*Capabilit\w+)=.*/gm)).toEqual([
      "User=nobody2",
      "AmbientCapabilities=CAP_NET_RAW",
      "CapabilityBoundingSet=CAP_NET_RAW",
    ]);
    expect(stdout).toContain(
      `run 10.0.0.0/24 --set "mail.subject_prefix=$$HOME" --home "${home.root}/my 100%% home"\n`,
    );
  });
});
