// The workloads that read and write files.
import { appendFileSync } from "node:fs";
import { formatIpv4 } from "../../src/values/addr.ts";
import { arp, pcap } from "../lab/frames.ts";
import { Lab, macFor } from "../lab/lab.ts";
import { hasProgram } from "../lab/namespaces.ts";
import { check, type Figure, lanwarden, measure, type Result, type Setting, show, type Workload } from "./measure.ts";

const MILLION = 1_000_000;
const FRESH = "rm -rf out";
const address = (n: number) => formatIpv4(10 * 2 ** 24 + n);

export async function inLab<T>(work: (lab: Lab) => Promise<T>, cidr?: string) {
  const lab = await Lab.create({ cidr });
  try {
    return await work(lab);
  } finally {
    await lab.close();
  }
}

function writeTable(lab: Lab, rows: number) {
  lab.home.write({ "table.tsv": "#fields\tip\ttimestamp\treason\n" });
  for (let from = 0; from < rows; from += 100_000) {
    const lines = Array.from(
      { length: 100_000 },
      (_, i) => `${address(from + i)}\t${1333252748 + from + i}\treason ${from + i}\n`,
    );
    appendFileSync(lab.home.path("table.tsv"), lines.join(""));
  }
}

/** G: how long gzip takes on the table workload's file. */
export const measureUnit = (runs: number) =>
  inLab(async (lab) => {
    writeTable(lab, MILLION);
    return (await measure(lab, ["gzip", "-6", "-c", "table.tsv"], runs)).seconds;
  });

const rowsIn = (lab: Lab, file: string) => Number(lab.sh(`grep -vc '^#' ${lab.home.path(file)}`));

function inUnits(figure: Figure, { unit, scale }: Setting, peers: string, limit: number, megabytes = Infinity): Result {
  const units = figure.seconds / unit;
  const target = `${limit} G${megabytes < Infinity ? `, ${megabytes} MB` : ""}`;
  return {
    ...figure,
    remark: `${units.toFixed(2)} G`,
    peers,
    target,
    met: scale > 1 ? undefined : units <= limit && figure.megabytes <= megabytes,
  };
}

const exec = (lab: Lab, script: string, runs: number, ...args: string[]) => {
  lab.home.write({ "main.ts": `import { Input, Log, Notice, on, print, t } from "lanwarden";\n${script}` });
  return measure(
    lab,
    lanwarden("exec", "main.ts", "--out", "out", "--set", "sandbox.timeout=10min", ...args),
    runs,
    FRESH,
  );
};

const logScript = (
  rows: number,
) => `const log = Log.stream("Bench::LOG", { ts: t.time, ip: t.addr, name: t.string, n: t.count, odd: t.bool });
on("init", () => {
  for (let n = 0; n < ${rows}; n++) {
    log.write({ ts: 1333252748 + n / 1000, ip: \`10.\${n >> 16}.\${(n >> 8) & 255}.\${n & 255}\`, name: \`host-\${n}\`, n, odd: n % 2 === 1 });
  }
});`;

export const FILE_WORKLOADS: Record<string, Workload> = {
  replay: (setting) =>
    inLab(async (lab) => {
      const [hosts, frames] = [10_000 * setting.scale, MILLION * setting.scale];
      const requests = Array.from({ length: hosts }, (_, n) =>
        arp(macFor(address(n + 10)), address(n + 10), "10.0.0.1"),
      );
      for (let from = 0; from < frames; from += 100_000) {
        const part = pcap(
          Array.from({ length: 100_000 }, (_, i) => [1.7e9 + (from + i) / 2000, requests[(from + i) % hosts]]),
        );
        appendFileSync(lab.home.path("arp.pcap"), part.subarray(from > 0 ? 24 : 0));
      }
      const figure = await measure(lab, lanwarden("replay", "arp.pcap", "--bare", "--out", "out"), setting.runs, FRESH);
      check("the number of rows", rowsIn(lab, "out/hosts.log"), hosts);
      const arpwatch =
        hasProgram("arpwatch") &&
        setting.scale === 1 &&
        (await measure(lab, "arpwatch -r arp.pcap -f arp.dat -a -N -Q".split(" "), 1, ": > arp.dat"));
      if (arpwatch) check("the number of arpwatch's hosts", rowsIn(lab, "arp.dat"), hosts);
      return inUnits(
        figure,
        setting,
        `Zeek 8.0 G, 59 MB (recorded)${arpwatch ? `; arpwatch ${show(arpwatch)}` : ""}`,
        2,
      );
    }),

  log: (setting) =>
    inLab(async (lab) => {
      const figure = await exec(lab, logScript(MILLION * setting.scale), setting.runs);
      check("the number of rows", rowsIn(lab, "out/bench.log"), MILLION * setting.scale);
      check(
        "a row",
        lab.sh(`grep -m1 -F host-70001 ${lab.home.path("out/bench.log")}`),
        "1333252818.001000\t10.1.17.113\thost-70001\t70001\tT\n",
      );
      return inUnits(figure, setting, "Zeek 5.2 G, 227 MB (recorded)", 3.5, 250);
    }),

  table: (setting) =>
    inLab(async (lab) => {
      // A table holds five million rows at most.
      const rows = Math.min(5, setting.scale) * MILLION;
      writeTable(lab, rows);
      const script = `const table = Input.table({ source: "table.tsv", key: { ip: t.addr }, value: { timestamp: t.time, reason: t.string } });
        on("init", () => print(table.size, table.get("10.1.17.113")));`;
      const figure = await exec(lab, script, setting.runs, ...(rows > MILLION ? ["--set", "sandbox.memory=2GB"] : []));
      check("the output", lab.home.read("stdout"), `${rows} {"timestamp":1333322749,"reason":"reason 70001"}\n`);
      const result = inUnits(figure, setting, "Zeek 8.2 G, 646 MB (recorded)", 5.5, 450);
      return rows > MILLION
        ? { ...result, remark: `${result.remark}, at five times the size, which is the limit` }
        : result;
    }),

  notice: (setting) =>
    inLab(async (lab) => {
      const identifiers = 100_000 * setting.scale;
      // Each identifier comes twice in a row, so that the bound on suppressions plays no part.
      const script = `let hooked = 0;
        Notice.policy((n) => { if (n.note === "Bench::Note") hooked++; });
        on("init", () => {
          for (let n = 0; n < ${2 * identifiers}; n++) Notice.raise({ note: "Bench::Note", msg: \`notice \${n}\`, identifier: \`id-\${n >> 1}\` });
          print(hooked);
        });`;
      const figure = await exec(lab, script, setting.runs);
      check("the number of hook calls", lab.home.read("stdout"), `${identifiers}\n`);
      check("the number of rows", rowsIn(lab, "out/notice.log"), identifiers);
      return inUnits(figure, setting, "Zeek 4.6 G, 80 MB (recorded)", 4);
    }),

  cut: (setting) =>
    inLab(async (lab) => {
      await exec(lab, logScript(MILLION * setting.scale), 1);
      const figure = await measure(lab, lanwarden("cut", "ip", "name"), setting.runs, "true", "out/bench.log");
      lab.sh(`cd ${lab.home.root}; grep -v '^#' out/bench.log | cut -f 2,3 | cmp - stdout`);
      return inUnits(figure, setting, "zeek-cut 0.25 G (recorded)", 0.6);
    }),
};
