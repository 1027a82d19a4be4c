// The workloads on a live LAN.
import { appendFileSync, readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { dhcpRequest } from "../lab/frames.ts";
import { type Lab, macFor } from "../lab/lab.ts";
import { hasProgram } from "../lab/namespaces.ts";
import { eventually } from "../lab/process.ts";
import { inLab } from "./files.ts";
import { check, lanwarden, measure, median, show, usage, type Workload } from "./measure.ts";

const crowd = (lab: Lab, count: number, step = 1) =>
  lab.join(...Array.from({ length: count }, (_, n) => lab.address(3 + n * step)));

/** A peer's figure, if it is installed. It too must find every host. */
async function peer(lab: Lab, command: string, runs: number, hosts: number) {
  const [name] = command.split(" ");
  if (!hasProgram(name)) return { text: `${name} is not installed` };
  const figure = await measure(lab, command.split(" "), runs);
  const found = new Set(lab.home.read("stdout").match(/00:1b:63(:\w\w){3}/gi)).size;
  return { ...figure, text: `${name} ${show(figure)}${found === hosts ? "" : ` (it found ${found} of ${hosts})`}` };
}

async function scan(lab: Lab, runs: number, hosts: number, ...settings: string[]) {
  const figure = await measure(
    lab,
    lanwarden("scan", lab.cidr, "--json", ...settings.flatMap((each) => ["--set", each])),
    runs,
  );
  check("the number of hosts", JSON.parse(lab.home.read("stdout")).length, hosts + 1);
  return figure;
}

export const NETWORK_WORKLOADS: Record<string, Workload> = {
  sweep: ({ scale, runs }) =>
    inLab(
      async (lab) => {
        // Hosts on a port of their own: each macvlan would get a copy of each of the broadcasts.
        const hosts = 1;
        lab.sh(`ip link set wire address ${macFor("10.0.0.3")}; ip addr add ${lab.address(40_000)}/8 dev wire`, "lan");
        const figure = await scan(lab, runs, hosts, "discovery.attempts=1", "discovery.rate=0", "discovery.wait=100ms");
        const other = await peer(lab, `arp-scan -I lan0 -i 1u -t 100 -r 1 ${lab.cidr}`, runs, hosts);
        return {
          ...figure,
          peers: other.text,
          target: "arp-scan's time",
          met: other.seconds && figure.seconds <= other.seconds,
          remark: `a /${lab.cidr.split("/")[1]}`,
        };
      },
      scale > 1 ? "10.0.0.0/13" : "10.0.0.0/16",
    ),

  "small sweep": ({ scale, runs }) =>
    inLab(
      async (lab) => {
        const hosts = scale > 1 ? 800 : 100;
        crowd(lab, hosts, 2);
        const figure = await scan(lab, runs, hosts);
        const [nmap, arpScan] = [
          await peer(lab, `nmap -sn -n ${lab.cidr}`, runs, hosts),
          await peer(lab, `arp-scan -I lan0 ${lab.cidr}`, runs, hosts),
        ];
        const met = scale > 1 ? undefined : nmap.seconds && figure.seconds <= nmap.seconds;
        return {
          ...figure,
          peers: `${nmap.text}; ${arpScan.text}`,
          target: "nmap's time",
          met,
          remark: `a /${lab.cidr.split("/")[1]} with ${hosts} hosts`,
        };
      },
      scale > 1 ? "192.168.0.0/21" : undefined,
    ),

  alert: ({ scale, runs }) =>
    inLab(async (lab) => {
      const smtp = await lab.smtp();
      const known = Array.from({ length: 250 * scale }, (_, n) => macFor(`10.9.${n >> 8}.${n & 255}`));
      check("the status of approve", (await lab.run(["approve", ...known, "--home", lab.home.root])).code, 0);
      await lab.monitor(smtp.settings);
      await lab.inject();
      const samples: number[] = [];
      for (let run = 0; run < runs; run++) {
        // Mails that follow each other within a second are gathered.
        await eventually(() => smtp.mails.length === run + 1);
        await setTimeout(1500);
        const [ip, start] = [lab.address(100 + run), Date.now()];
        await lab.inject(dhcpRequest(macFor(ip), ip, "newcomer"));
        const mail = await eventually(() => smtp.mails[run + 1]);
        check("the subject", mail.subject, `[lanwarden] New host ${ip} (newcomer, Apple, Inc.)`);
        samples.push((mail.accepted - start) / 1000);
      }
      return {
        seconds: median(samples),
        peers: "arpwatch 0.9 s to its mailer (recorded)",
        target: "0.3 s",
        met: median(samples) <= 0.3,
        remark: `${known.length} hosts known`,
      };
    }),

  idle: ({ scale }) =>
    inLab(
      async (lab) => {
        const hosts = scale > 1 ? 1000 : 250;
        crowd(lab, hosts);
        const monitor = await lab.monitor();
        await setTimeout(60_000);
        const before = usage(monitor.child.pid);
        // One whole cycle, with its sweep.
        await setTimeout(65_000);
        const { resident, processor } = usage(monitor.child.pid);
        check("the number of hosts", monitor.events("host_new").length, hosts + 1);
        const percent = ((processor - before.processor) / 65) * 100;
        const met = scale > 1 ? undefined : resident <= 110 && percent < 0.5;
        return {
          megabytes: resident,
          remark: `${percent.toFixed(2)}% of a core, ${hosts} hosts`,
          peers: "Zeek 233 MB; arpwatch 6 MB (recorded)",
          target: "110 MB, 0.5%",
          met,
        };
      },
      scale > 1 ? "192.168.0.0/22" : undefined,
    ),
};

const SOAK = `import { Input, Log, Notice, State, on, print, t } from "lanwarden";
const log = Log.stream("Soak::LOG", { n: t.count });
const last = State.map({ name: "last", persistent: true, writeExpire: "1h" });
Input.events({ source: "feed.tsv", mode: "stream", options: { from_end: true }, fields: { n: t.count }, onRow({ n }) {
  log.write({ n });
  last.set(n % 100, n);
  Notice.raise({ note: "Soak::Note", identifier: String(n % 100) });
  if (n % 10_000 === 9999) print("reached", n + 1, ".");
} });`;

/** A million events, with a reload after every ten thousand. */
export const soak: Workload = () =>
  inLab(async (lab) => {
    lab.home.write({ "site/local.ts": SOAK, "site/feed.tsv": "n\n" });
    const monitor = await lab.monitor(["--set", "logs.rotate=5s"]);
    const samples: [megabytes: number, descriptors: number][] = [];
    for (let round = 1; round <= 100; round++) {
      await lab.run(["print"]);
      appendFileSync(
        lab.home.path("site/feed.tsv"),
        Array.from({ length: 10_000 }, (_, n) => `${(round - 1) * 10_000 + n}\n`).join(""),
      );
      await monitor.says(`reached ${round * 10_000} .`);
      samples.push([usage(monitor.child.pid).resident, readdirSync(`/proc/${monitor.child.pid}/fd`).length]);
      check("the status of reload", (await lab.run(["reload"])).code, 0);
    }
    const [early, late] = [samples.slice(20, 40), samples.slice(80)].map((part) =>
      [0, 1].map((i) => median(part.map((sample) => sample[i]))),
    );
    const remark = `${early[0].toFixed(0)} MB and ${early[1]} descriptors in rounds 21 to 40; ${late[0].toFixed(0)} MB and ${late[1]} in the last 20`;
    return {
      megabytes: usage(monitor.child.pid).peak,
      remark,
      target: "flat",
      met: late[0] <= early[0] * 1.1 && late[1] <= early[1],
    };
  });
