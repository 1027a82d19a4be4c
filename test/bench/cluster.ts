import { buildSync } from "esbuild";
import { Roster } from "../../src/cluster/credentials.ts";
import { shipped } from "../../src/paths.ts";
import { eventually } from "../lab/process.ts";
import { inLab } from "./files.ts";
import { check, lanwarden, usage, type Workload } from "./measure.ts";

const [SENSORS, HOSTS, ROUNDS] = [50, 100_000, 10];
const ADDRESS = "tcp://127.0.0.1:5555";

/** One manager under simulated sensors, which share the machine with it. */
export const cluster: Workload = () =>
  inLab(async (lab) => {
    const outfile = shipped("dist", ".bench-sensors.js");
    buildSync({
      entryPoints: [shipped("test", "bench", "sensors.ts")],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      packages: "external",
    });
    const roster = new Roster(lab.home.path("state"));
    const tokens = Array.from({ length: SENSORS }, (_, n) =>
      roster.invite({ name: `site${n}`, role: "sensor" }, ADDRESS),
    );
    const manager = lab.spawn([
      "sh",
      "-c",
      'exec "$@" 2> console',
      "-",
      ...lanwarden("run", "--set", `cluster.listen=${ADDRESS}`),
    ]);
    await eventually(() => lab.home.read("console").includes("managing a cluster"));
    const { stdout, stderr } = await lab.spawn([process.execPath, outfile, String(HOSTS), String(ROUNDS), ...tokens])
      .ended;
    check("the sensors' errors", stderr, "");
    const [first, steady] = JSON.parse(stdout);
    const count = () => Number(lab.sh(`grep -c '\tnew\t' ${lab.home.path("logs/current/hosts.log")}`));
    await eventually(() => count() >= HOSTS);
    check("the number of new hosts", count(), HOSTS);
    const [rate, megabytes] = [Math.round((HOSTS * ROUNDS) / steady), usage(manager.child.pid).peak];
    const remark = `${rate} sightings a second of known hosts, ${Math.round(HOSTS / first)} of new ones`;
    return {
      seconds: steady,
      megabytes,
      remark,
      target: "20,000 a second, 1 GB",
      met: rate >= 20_000 && megabytes < 1024,
    };
  });
