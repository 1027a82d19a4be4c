// The list of hosts.
import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Host } from "../../protocol/events.ts";
import { addrSortKey } from "../../values/addr.ts";
import { hostPattern } from "../../values/host-pattern.ts";
import { plural } from "../../values/text.ts";
import type { Live } from "./live.ts";
import { Ago, Badge, isNew, linkTo, State, Text, titleOf, vendorOf } from "./parts.tsx";

/** Only so many rows are drawn, however many hosts there are. */
const PAGE = 100;

const FILTERS: Record<string, (host: Host) => boolean> = {
  All: (host) => !host.ignored,
  New: (host) => !host.ignored && isNew(host),
  Unapproved: (host) => !host.ignored && !host.approved,
  Up: (host) => !host.ignored && host.state === "up",
  Down: (host) => !host.ignored && host.state === "down",
  Ignored: (host) => host.ignored === true,
};

/** Newcomers that nobody has approved stand first, until a column is chosen. */
const attention = (host: Host): string => (isNew(host) && !host.approved ? "0" : "1") + addrSortKey(host.ip);

const COLUMNS: Record<string, (host: Host) => string | number> = {
  State: (host) => ["up", "unknown", "down"].indexOf(host.state),
  Name: (host) => host.name?.toLowerCase() ?? "\uffff",
  Address: (host) => addrSortKey(host.ip),
  MAC: (host) => host.mac ?? "~",
  Vendor: (host) => host.vendor?.toLowerCase() ?? "\uffff",
  Segment: (host) => host.segment,
  "First seen": (host) => -host.first_seen,
  "Last seen": (host) => -host.last_seen,
};

/** It outlasts a visit to a host's page. */
let lastView = { query: "", filter: "All", column: "", reverse: false, page: 0 };

function Row({ host, live }: { host: Host; live: Live }): VNode {
  const approve = async ({ currentTarget }: Event): Promise<void> => {
    // The button is about to go, so the keyboard moves on to the next.
    const buttons = [...document.querySelectorAll<HTMLElement>("tbody button")];
    const next = buttons[buttons.indexOf(currentTarget as HTMLElement) + 1];
    if (await live.change(host, "PATCH", { approved: true })) next?.focus({ preventScroll: true });
  };
  return (
    <tr class={host.approved ? "" : isNew(host) ? "fresh" : "unapproved"}>
      <td class="c-state">
        <State state={host.state} />
      </td>
      <td class="c-name">
        <a href={linkTo(host)} class={host.name ? "" : "muted"}>
          {host.name ? <Text of={host.name} /> : "unnamed"}
        </a>
        {isNew(host) && <Badge kind="new" />}
      </td>
      <td class="c-ip mono">{host.ip}</td>
      <td class="c-mac mono">{host.mac}</td>
      <td class="c-vendor">{vendorOf(host)}</td>
      <td class="c-wide">
        <Text of={host.segment} />
      </td>
      <td class="c-wide">
        <Ago time={host.first_seen} />
      </td>
      <td class="c-seen">
        <Ago time={host.last_seen} />
      </td>
      <td class="c-action">
        {host.approved ? (
          <span class="muted">Approved</span>
        ) : (
          <button type="button" aria-label={`Approve ${titleOf(host)}`} onClick={approve}>
            Approve
          </button>
        )}
      </td>
    </tr>
  );
}

export function HostList({ live }: { live: Live }): VNode {
  const [view, setView] = useState(lastView);
  const { query, filter, column, reverse } = view;
  const update = (change: Partial<typeof view>): void => {
    lastView = { ...view, page: 0, ...change };
    setView(lastView);
  };
  const search = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      search.current?.focus();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);

  const sorted = useMemo(() => {
    const keyed = (live.hosts ?? []).map((host) => [(COLUMNS[column] ?? attention)(host), host] as const);
    keyed.sort(([a], [b]) => (a < b ? -1 : Number(a > b)) * (reverse ? -1 : 1));
    return keyed.map(([, host]) => host);
  }, [live.hosts, column, reverse]);
  const text = query.trim().toLowerCase();
  const found = useMemo(() => {
    const matches = hostPattern(text);
    const has = (host: Host): boolean =>
      [host.name, host.vendor, host.mac, host.segment, ...host.ips].some((each) => each?.toLowerCase().includes(text));
    return text ? sorted.filter((host) => has(host) || matches(host)) : sorted;
  }, [sorted, text]);
  const shown = found.filter(FILTERS[filter] as (host: Host) => boolean);
  const page = Math.min(view.page, Math.max(0, Math.ceil(shown.length / PAGE) - 1));

  return (
    <>
      <h1 class="hidden">Hosts</h1>
      <div class="toolbar">
        <input
          ref={search}
          type="search"
          aria-label="Search"
          placeholder="Search name, address, subnet, MAC or vendor ( / )"
          value={query}
          onInput={(event) => update({ query: event.currentTarget.value })}
        />
        <div class="chips">
          {Object.entries(FILTERS).map(([name, test]) => (
            <button type="button" key={name} aria-pressed={name === filter} onClick={() => update({ filter: name })}>
              {name} <span class="count">{found.filter(test).length.toLocaleString("en")}</span>
            </button>
          ))}
        </div>
      </div>
      <div class="card flush">
        <table class="hosts">
          <thead>
            <tr>
              {Object.keys(COLUMNS).map((name) => (
                <th
                  key={name}
                  class={/Segment|First/.test(name) ? "c-wide" : ""}
                  aria-sort={name !== column ? undefined : reverse ? "descending" : "ascending"}
                >
                  <button type="button" onClick={() => update({ column: name, reverse: name === column && !reverse })}>
                    {name}
                  </button>
                </th>
              ))}
              <th>
                <span class="hidden">Approval</span>
              </th>
            </tr>
          </thead>
          <tbody>
            {shown.slice(page * PAGE, (page + 1) * PAGE).map((host) => (
              <Row key={host.id} host={host} live={live} />
            ))}
          </tbody>
        </table>
        {shown.length === 0 && (
          <p class="empty">
            {!live.hosts
              ? "Loading…"
              : live.hosts.length > 0
                ? "No host fits."
                : "No host is known yet. They appear here as they are found."}
          </p>
        )}
      </div>
      {shown.length > PAGE && (
        <div class="pager">
          <button type="button" disabled={page === 0} onClick={() => update({ page: page - 1 })}>
            Previous
          </button>
          <span>
            {page * PAGE + 1} to {Math.min(shown.length, (page + 1) * PAGE)} of {plural(shown.length, "host")}
          </span>
          <button type="button" disabled={(page + 1) * PAGE >= shown.length} onClick={() => update({ page: page + 1 })}>
            Next
          </button>
        </div>
      )}
    </>
  );
}
