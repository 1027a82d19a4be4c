import { describe, expect, test } from "vitest";
import { shipped } from "../../src/paths.ts";
import { eventually, newHome, newLab } from "../support.ts";

describe.concurrent("the example packages", () => {
  test("printers passes its own tests", async (context) => {
    const { stdout } = await newHome({}, context).run(["test", shipped("examples", "printers")]);
    expect(stdout).toMatch(/^(ok .*\n)+2 tests passed\n$/);
  });

  test("syslog's source, reader, writer, channel and function work in the monitor", async (context) => {
    const settings = {
      listen: { address: "127.0.0.1", port: 5514, from: "127.0.0.1", segment: "office" },
      collector: { address: "127.0.0.1", port: 6514 },
    };
    const packages = {
      path: shipped("examples"),
      native: "@example/syslog",
      settings: { "@example/syslog": settings },
    };
    const files = {
      "site/config.yaml": JSON.stringify({ packages }),
      "site/messages": "2026-01-05T12:00:00Z gate sshd[7]: Accepted key\nnoise\n",
      "site/local.ts": `import { callNative, Input, Log, Notice, on, print, t } from "lanwarden";
        Input.events({ source: "messages", reader: "syslog", fields: { ts: t.time, program: t.string }, onRow: (row) => print(row) });
        Log.hosts.addFilter({ name: "syslog", writer: "syslog", path: "for_syslog", include: ["event", "name"] });
        on("host_new", ({ host }) => {
          const msg = \`\${host.ip} by \${host.method},\\nheard: \${callNative("syslog.lastHeard") > 0}\`;
          if (host.segment === "office") Notice.raise({ note: "Site::New", msg, actions: ["syslog"] });
        });`,
    };
    const lab = await newLab(context, { files });
    // The router repeats itself, so it may start before the monitor.
    const peer = lab.spawn([
      process.execPath,
      "-e",
      `const socket = require("node:dgram").createSocket("udp4").on("message", (line) => console.log(String(line)));
      socket.bind(6514, "127.0.0.1", () => setInterval(() => {
        for (const mac of ["junk", "00:1b:63:00:00:07"])
          socket.send("<30>dnsmasq-dhcp[9]: DHCPACK(br0) 10.0.0.7 " + mac + " tablet", 5514, "127.0.0.1");
      }, 100));`,
    ]);
    const monitor = lab.start(["run"]);
    await peer.says(/^<29>1 \S+Z \S+ lanwarden - notice - Site::New 10.0.0.7 by syslog, heard: true$/m);
    await eventually(() => lab.home.read("logs/current/for_syslog.log").includes('event="new" name="tablet"\n'));
    const { code, stdout, stderr } = await monitor.stop();
    expect([code, stdout]).toEqual([0, '{"ts":1767614400,"program":"sshd"}\n']);
    expect(stderr).toContain("site/messages:2: row skipped: it is no syslog line");
  });
});
