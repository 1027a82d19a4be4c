import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { arp, dhcpRequest, pcap } from "../lab/frames.ts";
import { macFor } from "../lab/lab.ts";
import { captureWriter, hex } from "../packets/samples.ts";
import { newHome } from "../support.ts";

const T = 1_700_000_000;
const from = (n: number) => arp(macFor(`10.0.0.${n}`), `10.0.0.${n}`);
const script = (text: string) => `import { Hosts, Notice, every, now, on, print } from "lanwarden"; ${text}`;
const PRINT_NEW = script('on("host_new", ({ host }) => print(host.ip, host.segment));');

describe.concurrent("replay", () => {
  test("runs the site's policy in capture time, and touches no state", async (context) => {
    const frames: [number, Buffer][] = [
      [T, dhcpRequest(macFor("10.0.0.5"), "10.0.0.5", "laptop")],
      [T + 600, from(6)],
      [T + 1500, from(5)],
    ];
    const home = newHome({ "day.pcap": pcap(frames) }, context);
    const { code, stderr } = await home.run(["replay", "day.pcap", "--out", "out"], { env: { TZ: "UTC" } });
    expect([code, stderr]).toEqual([0, expect.stringContaining("3 frames, 2 hosts, 2 mails; logs are in out/")]);
    expect(home.rows("out/hosts.log").map(({ ts, event, ip }) => `${Number(ts) - T} ${event} ${ip}`)).toEqual([
      "0 new 10.0.0.5",
      "600 new 10.0.0.6",
      "1200 down 10.0.0.5",
      "1500 up 10.0.0.5",
    ]);
    const [mail] = await home.mails("out/mail");
    expect(mail.subject).toBe("[lanwarden] New host 10.0.0.5 (laptop, Apple, Inc.)");
    expect(mail.text).toContain("2023-11-14 22:13:20 +00:00");
    expect(home.list()).toEqual(["day.pcap", "out"]);
  });

  test("has timers and suppression follow the capture, across files and a gap of decades", async (context) => {
    const home = newHome(
      {
        "a.pcap": pcap([
          [0, from(1)],
          [2000, from(2)],
        ]),
        "b.pcap": pcap([
          [4000, from(3)],
          [4010, from(3)],
          [T, from(4)],
        ]),
        "try.ts":
          script(`every("25min", () => now() < 4000 && print(now(), Hosts.all().map((host) => host.state).join()));
          on("host_new", ({ host }) => Notice.raise({ note: "Try::New", msg: host.ip, identifier: "any" }));`),
      },
      context,
    );
    const { code, stdout } = await home.run(["replay", "a.pcap", "b.pcap", "--bare", "--load", "try.ts"]);
    expect([code, stdout]).toEqual([0, "1500 down\n3000 down,up\n"]);
    expect(home.rows("notice.log").map(({ msg }) => msg)).toEqual(["10.0.0.1", "10.0.0.3", "10.0.0.4"]);
  });

  test("reads gzipped pcapng from stdin, with a segment for each interface", async (context) => {
    const { section, link, packet } = captureWriter(false);
    const cooked = (header: string, n: number) => Buffer.concat([hex(header), from(n).subarray(14)]);
    const frames = [
      from(1),
      cooked("0001 0001 0006 001b630000020000 0806", 2),
      cooked("0806 0000 00000002 0001 01 06 001b630000030000", 3),
      from(4),
      from(5),
    ];
    const links = [link(1, "eth0"), link(113, "any"), link(276, "-"), link(105, "wlan0"), link(105, "wlan1")];
    const input = gzipSync(
      Buffer.concat([section(), ...links, ...frames.map((frame, i) => packet(i, BigInt(T) * 1_000_000n, frame))]),
    );
    const home = newHome({ "try.ts": PRINT_NEW }, context);
    const { stdout, stderr } = await home.run(["replay", "-", "--bare", "--load", "try.ts"], { input });
    expect(stdout).toBe("10.0.0.1 eth0\n10.0.0.2 any\n10.0.0.3 capture\n");
    expect(stderr.match(/link type 105 are skipped/g)).toHaveLength(1);
  });

  test("gives what comes before a cut or damage, with a warning", async (context) => {
    const file = (n: number, time = T) =>
      pcap([
        [time, from(n)],
        [time, from(99)],
      ]);
    const files = {
      "cut.pcap": file(1).subarray(0, -1),
      "cut.pcap.gz": gzipSync(file(2), { level: 0 }).subarray(0, -20),
      "damaged.pcap": file(3).fill(255, 90, 94),
      "empty.pcap": pcap([]),
      "old.pcap": pcap([[T - 3600, from(5)]]),
    };
    const home = newHome({ ...files, "try.ts": PRINT_NEW }, context);
    const { code, stdout, stderr } = await home.run(["replay", ...Object.keys(files), "--bare", "--load", "try.ts"]);
    expect([code, stdout], stderr).toEqual([0, [1, 2, 3, 5].map((n) => `10.0.0.${n} capture\n`).join("")]);
    expect(stderr.match(/^warning.*/gm)).toEqual([
      "warning: cut.pcap: the file is cut off after 1 frame; those were read",
      "warning: cut.pcap.gz: the file is cut off after 1 frame; those were read",
      "warning: damaged.pcap: the file is damaged (a record claims to have 4294967295 bytes) after 1 frame; those were read",
      "warning: old.pcap: it starts before the capture before it ends, so timers will be late; give the oldest first",
    ]);
    expect(home.rows("reporter.log")).toHaveLength(4);
  });

  test.for([
    ["missing.pcap", "no such file or directory"],
    ["notes.txt", "it is neither a pcap nor a pcapng file"],
    ["-", "it is too short to be a capture"],
  ])("refuses %s", async ([file, cause], context) => {
    const home = newHome({ "notes.txt": "not a capture" }, context);
    const { code, stderr } = await home.run(["replay", file]);
    expect([code, stderr]).toEqual([1, `lanwarden: ${file === "-" ? "stdin" : file}: ${cause}\n`]);
    expect(home.list()).toEqual(["notes.txt"]);
  });

  test("stops at a signal while its pipe is silent, and closes its logs", async (context) => {
    const home = newHome({ "try.ts": PRINT_NEW }, context);
    const replay = home.start(["replay", "-", "--bare", "--load", "try.ts"], { input: null });
    replay.child.stdin.write(
      pcap([
        [T, from(1)],
        [T + 5, from(2)],
      ]),
    );
    await replay.says("10.0.0.1");
    const { code, stderr } = await replay.stop();
    expect([code, stderr]).toEqual([1, expect.stringContaining("stopped before the end")]);
    expect(home.read("hosts.log")).toMatch(/10\.0\.0\.2.*\n#close/);
  });
});
