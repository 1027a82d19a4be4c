import type { VNode } from "preact";
import type { ResultOf } from "../../control/operations.ts";
import { useFetched } from "./live.ts";
import { Badge, linkTo, Stamp, Table, Text } from "./parts.tsx";

type Notice = ResultOf<"listNotices">[number];

function fate({ deliveries, decided_by, suppressed }: Notice): string {
  const ways = deliveries.map(
    ({ channel, to, state, error }) => `${to.join(", ") || channel}: ${state}${error ? ` (${error})` : ""}`,
  );
  return [...ways, decided_by && `decided by ${decided_by}`, suppressed > 0 && `${suppressed} more suppressed`]
    .filter(Boolean)
    .join("; ");
}

export function NoticeTable({ path }: { path: string }): VNode {
  return (
    <Table
      items={useFetched<Notice[]>(path)?.toReversed()}
      empty="No notice has been raised."
      columns={{
        Time: ({ time }) => <Stamp time={time} />,
        Notice: ({ msg, note, host }) => (
          <>
            {host ? (
              <a href={linkTo(host)}>
                <Text of={msg ?? note} />
              </a>
            ) : (
              <Text of={msg ?? note} />
            )}
            <small>
              <Text of={note} />
            </small>
          </>
        ),
        Outcome: ({ outcome }) => <Badge kind={outcome} />,
        Details: (notice) => (
          <span class="muted">
            <Text of={fate(notice)} />
          </span>
        ),
      }}
    />
  );
}

export const Notices = (): VNode => (
  <>
    <div class="heading">
      <h1>Notices</h1>
    </div>
    <div class="card">
      <NoticeTable path="notices?limit=200" />
    </div>
  </>
);
