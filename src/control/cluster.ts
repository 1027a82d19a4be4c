// Managing a cluster, through its running manager.
import * as z from "zod";
import type { ClusterPart, Monitor } from "../engine/monitor.ts";
import { Failure } from "../errors.ts";
import { printValue } from "./live.ts";
import { operation } from "./operation.ts";

function clusterOf({ cluster }: Monitor): ClusterPart {
  if (!cluster) throw new Failure("this monitor manages no cluster; set cluster.listen and restart it");
  return cluster;
}

const chosen = z.strictObject({ nodes: z.array(z.string()) });

export const listNodes = operation("live", z.strictObject({}), async (monitor) => {
  const processes = await clusterOf(monitor).controller.processes();
  return clusterOf(monitor)
    .nodes()
    .map((node) => {
      const { result, error } = processes.find(({ name }) => name === node.name) ?? {};
      const { pid = node.role === "manager" ? process.pid : undefined, restarts, deployed } = result ?? {};
      return { ...node, pid, restarts, deployed, error };
    });
});

export const deployNodes = operation(
  "live",
  chosen.extend({ force: z.boolean().default(false) }),
  (monitor, { nodes, force }) => clusterOf(monitor).controller.deploy(nodes, force),
);

export const restartNodes = operation("live", chosen, (monitor, { nodes }) =>
  clusterOf(monitor).controller.restart(nodes),
);

export const standbyNodes = operation("live", chosen, (monitor, { nodes }) =>
  clusterOf(monitor).controller.standby(nodes),
);

export const printOnNodes = operation("live", chosen.extend({ name: z.string() }), (monitor, { nodes, name }) =>
  clusterOf(monitor).controller.print(nodes, name, async () => (await printValue.run(monitor, { name })).value),
);
