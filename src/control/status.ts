import * as z from "zod";
import { listTargets } from "../discovery/overview.ts";
import type { Monitor } from "../engine/monitor.ts";
import { version } from "../paths.ts";
import { waitAtMost } from "../protocol/clock.ts";
import type { ScriptFigures } from "../protocol/sandbox.ts";
import { diskSpace, diskTrouble } from "../store/disk.ts";
import { operation } from "./operation.ts";

async function scriptFigures({ policy, discovery }: Monitor): Promise<ScriptFigures[] | undefined> {
  let figures: ScriptFigures[] | undefined;
  await waitAtMost(
    discovery.clock,
    3,
    policy.inspect().then(({ scripts }) => (figures = scripts)),
  );
  const idle = (file: string): ScriptFigures => ({
    file,
    off: policy.switchedOff.has(file),
    calls: 0,
    milliseconds: 0,
    errors: 0,
  });
  return (
    figures && policy.run.sandbox.scripts.map(([file]) => figures?.find((each) => each.file === file) ?? idle(file))
  );
}

export const status = operation("live", z.strictObject({}), async (monitor) => {
  const { discovery, inventory, store, logs, policy, schedule, site } = monitor;
  const scripts = await scriptFigures(monitor);
  const mailError = store.outbox.lastError();
  const disk = diskSpace(site.home);
  const nodes = monitor.cluster?.nodes();
  const problems = [
    ...(nodes ?? []).flatMap(({ name, role, state }) => (state === "down" ? `the ${role} ${name} is down` : [])),
    ...[...discovery.listeners.troubles].map(([subject, trouble]) => `cannot watch ${subject}: ${trouble}`),
    ...[...policy.switchedOff].map((file) => `${file} is switched off`),
    ...[
      ...[...policy.run.inputs.values()].map((input) => input.trouble),
      logs.trouble,
      diskTrouble(disk),
      monitor.recorder.trouble,
      mailError && `cannot deliver to ${mailError}`,
    ].flatMap((trouble) => trouble ?? []),
    ...(scripts ? [] : ["the scripts are busy and do not answer"]),
  ];

  const { scopes: _, ...last_sweep } = schedule.last ?? { scopes: [] };
  const waiting = store.outbox.waitingLanes().reduce((sum, { count }) => sum + count, 0);
  return {
    healthy: problems.length === 0,
    problems,
    version: version(),
    pid: process.pid,
    started: monitor.started,
    uptime: process.uptime(),
    networks: listTargets(discovery),
    listening: discovery.topology.watched,
    advice: discovery.system.advice,
    hosts: { up: inventory.count("up"), down: inventory.count("down"), unknown: inventory.count("unknown") },
    last_sweep: "ended" in last_sweep ? last_sweep : undefined,
    packets: {
      seen: discovery.reader.frames,
      malformed: discovery.reader.malformed,
      dropped: discovery.listeners.dropped,
      sent: discovery.pacer.sent,
    },
    outbox: { queued: store.outbox.queued().length, waiting, error: mailError },
    scripts: scripts ?? [],
    rows_dropped: logs.dropped,
    memory: process.memoryUsage.rss(),
    disk,
    nodes,
  };
});

export type Status = Awaited<ReturnType<typeof status.run>>;
