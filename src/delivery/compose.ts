// Words one notice, or many, as a message.
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import type { NoticeRecord } from "../protocol/notices.ts";
import { plural, printable, shorten } from "../values/text.ts";
import { formatTime, localParts } from "../values/time.ts";
import { type Block, renderHtml, renderText } from "./document.ts";
import type { Lane, OutgoingMessage } from "./message.ts";

/** A digest lists this many notices, and tells this many in full. */
const LISTED = 500;
const IN_FULL = 10;

const METHODS: Record<string, string> = {
  arp: "ARP",
  ndp: "IPv6 neighbour discovery",
  dhcp: "DHCP",
  mdns: "mDNS",
  netbios: "NetBIOS",
  ssdp: "SSDP",
  neighbour: "the neighbour table",
  icmp: "ping",
  tcp: "a TCP connection",
  self: "being this machine",
};

const headline = ({ msg, note }: NoticeRecord): string => msg || note;

const kindOf = (note: string): string => note.replace(/.*::/, "").replaceAll("_", " ");

function facts({ host, src, dst, p, n, time }: NoticeRecord): Block {
  const ips = Array.isArray(host?.ips) ? host.ips : [];
  const rows: [string, unknown][] = [
    ["Name", host?.name],
    [
      ips.length > 1 ? "Addresses" : "Address",
      ips.slice(0, 12).join(", ") + (ips.length > 12 ? ` and ${ips.length - 12} more` : ""),
    ],
    [
      "MAC",
      host && (host.mac ? `${host.mac}${host.random_mac ? " (randomised)" : ""}` : "none: it is behind a router"),
    ],
    ["Vendor", host?.vendor],
    ["DHCP class", host?.vendor_class],
    ["Product", host?.product],
    ["Segment", host?.segment],
    ["Seen by", host && (METHODS[host.method] ?? host.method)],
    [host ? "About" : "Address", src !== undefined && !ips.includes(src) ? src : undefined],
    ["Other address", dst],
    ["Port", p?.replace("/unknown", "")],
    ["Count", n],
    ["Time", formatTime(host && Math.abs(time - host.first_seen) < 2 ? host.first_seen : time)],
    ["Last seen", host && host.state !== "up" && host.last_seen ? formatTime(host.last_seen) : undefined],
    ["First seen", host && time - host.first_seen >= 2 ? formatTime(host.first_seen) : undefined],
  ];
  return {
    kind: "facts",
    rows: rows.flatMap(([label, value]) => (value === undefined || value === "" ? [] : [[label, String(value)]])),
  };
}

const paragraph = (text: string | undefined): Block[] => (text ? [{ kind: "paragraph", text }] : []);

function tell(notice: NoticeRecord): Block[] {
  const { wording, sub, suppressed } = notice;
  const usual: Block[] = [
    { kind: "heading", text: headline(notice) },
    ...paragraph(sub && printable(sub).trim().replace(/\s+/g, " ")),
    facts(notice),
  ];
  return [
    ...(wording.body === undefined ? usual : paragraph(wording.body)),
    ...paragraph(
      suppressed > 0
        ? `${plural(suppressed, "notice")} like this one ${suppressed === 1 ? "was" : "were"} suppressed since the last.`
        : "",
    ),
    ...wording.sections.flatMap(paragraph),
  ];
}

function digest(notices: NoticeRecord[], title: string): Block[] {
  const oneDay = new Set(notices.map(({ time }) => localParts(time).date)).size === 1;
  const rows = notices.slice(0, LISTED).map((notice) => {
    const { date, clock } = localParts(notice.time);
    return {
      time: oneDay ? clock : `${date} ${clock}`,
      mac: String(notice.host?.mac ?? ""),
      text: shorten(headline(notice), 160),
    };
  });
  const unlisted = notices.length - rows.length;
  // One of each kind, so that a burst of newcomers hides nothing else.
  const firsts = new Map(notices.toReversed().map((notice) => [notice.note, notice]));
  const told =
    notices.length <= IN_FULL ? notices : notices.filter((each) => firsts.get(each.note) === each).slice(0, IN_FULL);
  return [
    { kind: "heading", text: title },
    ...paragraph(`From ${formatTime(notices[0]?.time ?? 0)} on:`),
    { kind: "list", rows },
    ...paragraph(unlisted > 0 ? `And ${plural(unlisted, "more", "more")}, which notice.log has.` : ""),
    ...told.flatMap((notice): Block[] => [
      { kind: "rule" },
      ...paragraph(told.length < notices.length ? `The first ${kindOf(notice.note)} notice in full:` : ""),
      ...tell(notice),
    ]),
  ];
}

function digestTitle(notices: NoticeRecord[], lane: Lane): string {
  const times = notices.map(({ time }) => localParts(time).clock);
  if (lane.kind === "alarm")
    return `Alarm summary from ${times[0]}-${times.at(-1)} (${plural(notices.length, "alarm")})`;
  const counts = new Map<string, number>();
  for (const { note } of notices) counts.set(note, (counts.get(note) ?? 0) + 1);
  const kinds = [...counts].sort((a, b) => b[1] - a[1]).map(([note, count]) => `${kindOf(note)} (${count})`);
  const about = [...new Set(notices.flatMap(({ src, host }) => src ?? host?.mac ?? []))];
  if (counts.size === 1) {
    const some = about.length > 3 ? `${about.slice(0, 2).join(", ")} and ${about.length - 2} more` : about.join(", ");
    return `${plural(notices.length, "notice")}: ${kindOf(notices[0]?.note ?? "")} ${some}`.trim();
  }
  return `${plural(notices.length, "notice")}: ${kinds.slice(0, 3).join(", ")}${kinds.length > 3 ? " and more" : ""}`;
}

/** `remark` is a last paragraph, about delivery itself. */
export function compose(notices: NoticeRecord[], lane: Lane, prefix: string, remark?: string): OutgoingMessage {
  try {
    return word(notices, lane, prefix, remark);
  } catch {
    // A script can make up a host of any shape, and that must not hold up the lane.
    const plain = notices.map((notice) => ({ ...notice, host: undefined }));
    return word(plain, lane, prefix, remark);
  }
}

function word(notices: NoticeRecord[], lane: Lane, prefix: string, remark?: string): OutgoingMessage {
  const [first] = notices as [NoticeRecord];
  const single = notices.length === 1 && lane.kind !== "alarm";
  const title = single ? (first.wording.subject ?? headline(first)) : digestTitle(notices, lane);
  const footer = `Sent by lanwarden on ${hostname()}${single ? ` for the notice ${first.note}` : ""}.`;
  const blocks: Block[] = [
    ...(single ? tell(first) : digest(notices, title)),
    ...paragraph(remark),
    { kind: "footer", text: footer },
  ];
  return {
    id: randomUUID(),
    time: (notices.at(-1) ?? first).time,
    to: lane.to,
    urgent: lane.kind === "page",
    // A mail reader would decode what looks like an encoded word, line breaks and all.
    subject: shorten(printable(`${prefix} ${title}`.trim()), 400).replaceAll("=?", "= ?"),
    text: renderText(blocks),
    html: renderHtml(blocks),
    notices: notices.slice(0, LISTED).map(({ time, note, msg, sub, host, src, dst, p, n, identifier, actions }) => ({
      time,
      note,
      msg,
      sub,
      host,
      src,
      dst,
      p,
      n,
      identifier,
      actions,
    })),
  };
}
