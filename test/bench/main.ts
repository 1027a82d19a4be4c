// npm run bench -- [WORKLOAD...] [--scale 1|10] [--runs N]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { buildAgent } from "../lab/build.ts";
import { hasProgram, NO_LAB } from "../lab/namespaces.ts";
import { cluster } from "./cluster.ts";
import { FILE_WORKLOADS, measureUnit } from "./files.ts";
import { show } from "./measure.ts";
import { NETWORK_WORKLOADS, soak } from "./network.ts";

const SCALED = { ...FILE_WORKLOADS, ...NETWORK_WORKLOADS };
const WORKLOADS = { ...SCALED, cluster, soak };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: "string" }, runs: { type: "string", default: "3" } },
});
const unknown = positionals.find((name) => !(name in WORKLOADS));
const obstacle =
  NO_LAB ??
  (hasProgram("/usr/bin/time")
    ? unknown && `the workloads are ${Object.keys(WORKLOADS).join(", ")}`
    : "it needs GNU time: apt install time");
if (obstacle) {
  console.error(obstacle);
  process.exit(2);
}

buildAgent();
const runs = Number(values.runs);
const unit = await measureUnit(runs);
console.log(
  `${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}. Medians of ${runs} runs, and one run at the larger size. G is ${unit.toFixed(2)} s.\n`,
);
console.log("| Workload | lanwarden | Peers | Target | |\n|---|---|---|---|---|");
for (const name of positionals.length > 0 ? positionals : Object.keys(WORKLOADS)) {
  let usual: number | undefined;
  for (const scale of name in SCALED ? (values.scale ? [Number(values.scale)] : [1, 10]) : [1]) {
    const {
      remark,
      peers = "",
      target,
      met,
      ...figure
    } = await WORKLOADS[name]({ scale, unit, runs: scale > 1 ? 1 : runs });
    const growth = usual && figure.seconds / usual;
    usual = figure.seconds;
    const own = [show(figure), remark].filter(Boolean).join("; ");
    const verdict = (isMet?: boolean) => (isMet === undefined ? "" : isMet ? "met" : "MISSED");
    const larger = [
      `${name}, larger`,
      own + (growth ? `; ${growth.toFixed(1)} times as long` : ""),
      name in FILE_WORKLOADS ? "" : peers,
      growth ? "12 times" : "",
      verdict(growth ? growth <= 12 : undefined),
    ];
    console.log(`| ${(scale > 1 ? larger : [name, own, peers, target, verdict(met)]).join(" | ")} |`);
  }
}
process.exit();
