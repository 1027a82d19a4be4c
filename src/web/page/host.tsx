// One host: what is known of it, its past, and what can be said of it.
import type { VNode } from "preact";
import type { Host } from "../../protocol/events.ts";
import type { Change, Stay } from "../../store/history.ts";
import { formatInterval } from "../../values/interval.ts";
import { type Live, useFetched } from "./live.ts";
import { NoticeTable } from "./notices.tsx";
import { Ago, Badge, Card, Facts, isNew, Stamp, State, Table, Text, titleOf, vendorOf } from "./parts.tsx";
import { Timeline } from "./timeline.tsx";

const WORDS: Record<string, string> = {
  new: "First seen",
  up: "Came up",
  down: "Went down",
  ip_changed: "Moved",
  mac_changed: "Took over an address",
  name_changed: "Renamed",
};

function Field({
  label,
  action,
  value,
  onSubmit,
}: {
  label: string;
  action: string;
  value?: string;
  onSubmit(text: string): unknown;
}): VNode {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    onSubmit(String(new FormData(event.currentTarget as HTMLFormElement).get("text")).trim());
  };
  return (
    <form class="field" onSubmit={submit}>
      <label>
        {label}
        <input name="text" defaultValue={value} maxLength={255} autocomplete="off" />
      </label>
      <button type="submit">{action}</button>
    </form>
  );
}

function Details({ host, live }: { host: Host; live: Live }): VNode {
  const stays = useFetched<Stay[]>(`hosts/${host.id}/history`, host);
  const changes = useFetched<Change[]>(`hosts/${host.id}/changes?limit=200`, host);
  const edit = (body: object): Promise<boolean> => live.change(host, "PATCH", body);
  const forget = async (): Promise<void> => {
    if (
      confirm("Forget this host and its history? If it is seen again, it is new.") &&
      (await live.change(host, "DELETE"))
    )
      location.hash = "#/";
  };
  return (
    <>
      <div class="heading">
        <h1>
          <bdi>{titleOf(host)}</bdi>
        </h1>
        <State state={host.state} />
        {isNew(host) && <Badge kind="new" />}
        {host.ignored && <Badge kind="ignored" />}
        <span class="spacer" />
        {host.approved_by_policy ? (
          <span class="muted">Approved by the site's policy</span>
        ) : (
          <button
            type="button"
            class={host.approved ? "" : "primary"}
            onClick={() => edit({ approved: !host.approved })}
          >
            {host.approved ? "Take approval back" : "Approve"}
          </button>
        )}
        <button type="button" onClick={() => edit({ ignored: !host.ignored })}>
          {host.ignored ? "Stop ignoring" : "Ignore"}
        </button>
        <button type="button" class="danger" onClick={forget}>
          Forget
        </button>
      </div>
      <div class="columns">
        <Card title="Device">
          <Facts
            rows={[
              ["Addresses", host.ips.join(", ")],
              ["MAC", (host.macs ?? [host.mac ?? "None: it is behind a router"]).join(", ")],
              ["Vendor", vendorOf(host)],
              ["DHCP class", host.vendor_class],
              ["Product", host.product],
              ["Open ports", host.services?.join(", ")],
              ["Segment", host.segment],
              ["Seen by", host.method],
              ["First seen", <Stamp key="first" time={host.first_seen} />],
              ["Last seen", <Ago key="last" time={host.last_seen} />],
              ["Down after", host.down_after === undefined ? undefined : formatInterval(host.down_after)],
            ]}
          />
        </Card>
        <Card title="Edit">
          <Field label="Name" action="Rename" value={host.name} onSubmit={(label) => edit({ label })} />
          <Field
            label="Priority of rechecks, 0 to 9"
            action="Set"
            value={String(host.priority ?? 0)}
            onSubmit={(priority) => edit({ priority })}
          />
          <Field
            label="Another MAC of the same device"
            action="Merge"
            onSubmit={(other) => live.change(host, "POST", { hosts: [other] }, "/merge")}
          />
        </Card>
      </div>
      <Card title="Presence">
        <Timeline stays={stays ?? []} firstSeen={host.first_seen} />
      </Card>
      <Card title="Addresses and names">
        <Table
          items={changes?.toReversed()}
          empty="Nothing has changed."
          columns={{
            Time: ({ time }) => <Stamp time={time} />,
            Change: ({ event }) => WORDS[event] ?? event,
            Address: ({ ip }) => ip,
            Name: ({ name }) => name && <Text of={name} />,
            Before: ({ previous }) => previous && <Text of={previous} />,
          }}
        />
      </Card>
      <Card title="Notices">
        <NoticeTable path={`notices?host=${host.id}`} />
      </Card>
    </>
  );
}

export function HostPage({ id, live }: { id: string; live: Live }): VNode {
  const host = live.hosts?.find((each) => each.id === id);
  return host ? (
    <Details key={id} host={host} live={live} />
  ) : (
    <p class="empty">{live.hosts ? "There is no such host." : "Loading…"}</p>
  );
}
