import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Status } from "../../control/status.ts";
import { formatInterval } from "../../values/interval.ts";
import { formatSize } from "../../values/size.ts";
import { plural } from "../../values/text.ts";
import { api } from "./api.ts";
import { useFetched } from "./live.ts";
import { Ago, Badge, Card, Facts, State, Table, Text } from "./parts.tsx";

export function Health(): VNode {
  const [sweeping, setSweeping] = useState(false);
  const status = useFetched<Status>("status", sweeping);
  if (!status) return <p class="empty">Loading…</p>;
  const { hosts, last_sweep: sweep, packets, outbox, disk } = status;
  const sweepNow = (): void => {
    setSweeping(true);
    const done = (): void => setSweeping(false);
    api("scan", "POST").then(done, done);
  };
  return (
    <>
      <div class="heading">
        <h1>Health</h1>
        <Badge kind={status.healthy ? "sent" : "failed"}>{status.healthy ? "healthy" : "unhealthy"}</Badge>
        <span class="spacer" />
        <button type="button" disabled={sweeping} onClick={sweepNow}>
          {sweeping ? "Sweeping…" : "Sweep now"}
        </button>
      </div>
      {status.problems.map((problem) => (
        <p key={problem} class="banner">
          <Text of={problem} />
        </p>
      ))}
      {status.advice.map((advice) => (
        <p key={advice} class="banner mild">
          <Text of={advice} />
        </p>
      ))}
      <div class="columns">
        <Card title="Monitor">
          <Facts
            rows={[
              ["Version", status.version],
              ["Up for", formatInterval(status.uptime)],
              ["Memory", formatSize(status.memory)],
              ["Disk", `${formatSize(disk.free)} free of ${formatSize(disk.size)}`],
              ["Outbox", `${plural(outbox.queued, "message")} queued`],
            ]}
          />
        </Card>
        <Card title="Discovery">
          <Facts
            rows={[
              [
                "Networks",
                status.networks.map(({ cidr, methods }) => `${cidr} (${methods.join(", ")})`).join("; ") ||
                  "None is named, so it only listens",
              ],
              ["Hosts", `${hosts.up} up, ${hosts.down} down, ${hosts.unknown} unknown`],
              [
                "Last sweep",
                sweep && (
                  <>
                    <Ago time={sweep.ended} />: {sweep.answered} of {sweep.addresses} answered in{" "}
                    {formatInterval(sweep.duration)}
                  </>
                ),
              ],
              ["Packets", `${packets.seen} seen, ${packets.dropped} dropped, ${packets.sent} sent`],
            ]}
          />
        </Card>
      </div>
      {status.nodes && (
        <Card title="Nodes">
          <Table
            items={status.nodes}
            empty="No node is invited."
            columns={{
              Node: ({ name }) => name,
              Role: ({ role }) => role,
              State: ({ state }) => <State state={state} />,
              Networks: ({ networks }) => networks.map(({ cidr }) => cidr).join(", "),
              "Last heard": ({ last_heard }) => last_heard && <Ago time={last_heard} />,
            }}
          />
        </Card>
      )}
      <Card title="Scripts">
        <Table
          items={status.scripts}
          empty="No script is loaded."
          columns={{
            Script: ({ file, off }) => (
              <>
                <Text of={file} /> {off && <Badge kind="failed">switched off</Badge>}
              </>
            ),
            Calls: ({ calls }) => calls,
            Time: ({ milliseconds }) => `${milliseconds} ms`,
            Errors: ({ errors }) => errors,
          }}
        />
      </Card>
    </>
  );
}
