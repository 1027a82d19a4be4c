import { describe, expect, test } from "vitest";
import { hasProgram } from "../lab/namespaces.ts";
import { eventually, newLab, unless } from "../support.ts";
import { MANAGER_SETTINGS, Sites } from "./sites.ts";

const LAPTOP = "00:1b:63:00:00:99";

describe.concurrent("a cluster under faults", () => {
  test("after kill -9 of each role and a partition, every device is in the inventory, the log and the inbox once", {
    timeout: 200_000,
  }, async (context) => {
    unless(context, !hasProgram("nft") && "nft is not installed");
    const lab = await newLab(context, {
      files: { "site/config.yaml": MANAGER_SETTINGS.replace("cluster: {", "cluster: { loggers: [archive],") },
    });
    const sites = new Sites(lab);
    const smtp = await lab.smtp();
    const settings = [...smtp.settings, "--set", "mail.max_per_hour=0"];
    const address = sites.build("archive");
    sites.startAgent("archive", ["--join", await sites.invite("archive", "--logger", `tcp://${address}:5600`)]);
    await sites.startManager(settings);
    for (const name of ["a", "b", "c"]) await sites.addSensor(name);
    await sites.baselines(3);

    const macs = [LAPTOP];
    const joinAll = () => {
      for (const site of ["a", "b", "c"]) {
        // Each round has one address, at all three sites.
        const ip = `192.168.1.${10 + Math.floor((macs.length - 1) / 3)}`;
        macs.push(`00:1b:63:00:01:${String(macs.length).padStart(2, "0")}`);
        sites.join(site, ip, macs.at(-1));
      }
    };
    const known = async () => (await sites.json("hosts", "apple")).map(({ mac }) => mac).sort();
    const allKnown = () =>
      eventually(
        async () => (await known()).length === macs.length,
        () => sites.manager.stderr.slice(-3000),
        60,
      );
    for (const site of ["a", "b", "c"]) sites.join(site, "192.168.1.99", LAPTOP);

    joinAll();
    process.kill(sites.nodePid("a"), "SIGKILL");
    process.kill(sites.nodePid("archive"), "SIGKILL");
    await sites.agents.b.stop("SIGKILL");
    sites.startAgent("b", ["192.168.1.0/24"]);
    await allKnown();

    const heal = sites.partition("c");
    joinAll();
    await sites.manager.says("the sensor c has not been heard");
    const cutOff = (await sites.json("hosts", "--segment", "c/lan0")).filter(({ mac }) => mac !== LAPTOP);
    expect(cutOff.map(({ state }) => state)).toEqual(["unknown", "unknown"]);
    await sites.manager.stop("SIGKILL");
    joinAll();
    await sites.startManager(settings);
    heal();
    await allKnown();
    await eventually(async () => (await sites.json("hosts", "--state", "unknown")).length === 0);
    await eventually(async () =>
      (await sites.json("cluster", "nodes")).every(({ state, spooled }) => state === "up" && !spooled),
    );
    const notes = (await sites.json("notices", "--limit", "200")).map(({ note, msg }) => `${note} ${msg}`);
    // A stop sends what waits for a digest.
    await sites.manager.stop();

    const mails = [...new Map(smtp.mails.map((mail) => [mail.messageId, mail])).values()];
    const logged = (await lab.run(["logs", "hosts", "--home", "archive", "--json"])).stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(await known()).toEqual(macs.toSorted());
    for (const mac of macs) {
      expect([mac, logged.filter((row) => row.mac === mac && row.event === "new").length]).toEqual([mac, 1]);
      expect([mac, mails.filter(({ text }) => text.includes(mac)).length]).toEqual([mac, 1]);
    }
    expect(logged.filter(({ event }) => /down|mac_changed/.test(event))).toEqual([]);
    expect(notes.filter((note) => note.includes("the sensor c"))).toEqual([
      expect.stringContaining("Node_Lost"),
      expect.stringContaining("Node_Back"),
    ]);
    expect(notes).toContain("Monitor::Node_Crashed a: the node ended with SIGKILL, and is started again in 1 s");
    expect(lab.home.list("logs/current")).toEqual([]);
  });

  test("a sensor's wrong clock is reported and causes no false event; a host that leaves is probed and called down", async (context) => {
    const files = {
      "site/config.yaml": MANAGER_SETTINGS,
      "a/site/sensor.ts":
        'import { Notice, on } from "lanwarden"; on("init", () => Notice.raise({ note: "Site::Started" }));',
      "slow.cjs": "const { now } = Date; Date.now = () => now() - 7200_000;",
    };
    const lab = await newLab(context, { files });
    const sites = new Sites(lab);
    const started = Date.now() / 1000;
    await sites.startManager(["--set", "discovery.down_after=3s"]);
    await sites.addSensor("a", { NODE_OPTIONS: `--require ${lab.home.path("slow.cjs")}` });
    await sites.baselines(1);
    const before = Date.now() / 1000;
    sites.join("a", "192.168.1.10");
    sites.join("a", "192.168.1.99", LAPTOP);
    await eventually(() => sites.manager.events("host_new").length === 3);
    sites.leave("a", LAPTOP);
    await eventually(() => sites.manager.events("host_down").length > 0);
    expect(sites.manager.events("host_down").map(({ host }) => host.mac)).toEqual([LAPTOP]);
    expect(sites.manager.events("host_new")[1].host.first_seen).toBeGreaterThan(before - 2);
    expect((await sites.json("notices", "--note", "Started"))[0].time).toBeGreaterThan(started - 2);
    expect((await sites.json("notices", "--note", "Clock")).map(({ msg }) => msg)).toEqual([
      "the clock of a is 2 h behind",
    ]);
  });
});
