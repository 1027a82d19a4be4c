// Small pieces that several views share.
import type { ComponentChildren, VNode } from "preact";
import type { Host } from "../../protocol/events.ts";
import { formatInterval } from "../../values/interval.ts";
import { printable } from "../../values/text.ts";
import { formatTime, localParts } from "../../values/time.ts";

export const now = (): number => Date.now() / 1000;
export const isNew = (host: Host): boolean =>
  !host.baseline && host.method !== "import" && now() - host.first_seen < 86400;
export const titleOf = (host: Host): string => printable(host.name ?? host.ip ?? host.mac ?? host.id);
export const vendorOf = (host: Host): string | undefined =>
  host.vendor ?? (host.random_mac ? "Randomised MAC" : undefined);
export const linkTo = (host: Pick<Host, "id">): string => `#/hosts/${host.id}`;

/** Text from the network. It cannot reorder or hide what stands around it. */
export const Text = ({ of }: { of: string | undefined }): VNode => <bdi>{of && printable(of)}</bdi>;

export function Ago({ time }: { time: number }): VNode {
  const seconds = now() - time;
  return (
    <time title={formatTime(time)}>
      {seconds < 120 ? "just now" : `${formatInterval(seconds).replace(/\.\d+/, "")} ago`}
    </time>
  );
}

export const Stamp = ({ time }: { time: number }): VNode => (
  <time title={formatTime(time)}>{Object.values(localParts(time)).join(" ")}</time>
);

/** `kind` picks the colour. */
export const Badge = ({ kind, children }: { kind: string; children?: ComponentChildren }): VNode => (
  <span class={`badge ${kind}`}>{children ?? kind}</span>
);

export const State = ({ state }: { state: string }): VNode => <span class={`state ${state}`}>{state}</span>;

export function Facts({ rows }: { rows: [label: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {rows
        .filter(([, value]) => value !== undefined && value !== "")
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{typeof value === "string" ? <Text of={value} /> : value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Card({ title, children }: { title: ComponentChildren; children: ComponentChildren }): VNode {
  return (
    <section class="card">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** On a narrow screen each row becomes a block. */
export function Table<Item>({
  items,
  columns,
  empty,
}: {
  items: Item[] | undefined;
  columns: Record<string, (item: Item) => ComponentChildren>;
  empty: string;
}): VNode {
  if (!items?.length) return <p class="muted">{items ? empty : "Loading…"}</p>;
  return (
    <table class="plain">
      <thead>
        <tr>
          {Object.keys(columns).map((name) => (
            <th key={name}>{name}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item, i) => (
          <tr key={i}>
            {Object.entries(columns).map(([name, cell]) => (
              <td key={name} data-label={name}>
                {cell(item)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
