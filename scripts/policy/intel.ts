// Matches hosts against Zeek's intel files: by address, subnet, name (Intel::DOMAIN) and MAC (Intel::MAC).
import { type Host, Hosts, Input, Log, Notice, now, Options, on, State, SubnetMap, t } from "lanwarden";

export const options = Options.declare("Intel", {
  files: t.vector(t.string).default([]).doc("Intel files, relative to site/."),
});

const unused = "Unset: kept so that columns stand where Zeek has them.";
const [text, addr, port] = [t.string.optional().doc(unused), t.addr.doc(unused), t.port.doc(unused)];

export const log = Log.stream(
  "Intel::LOG",
  {
    ts: t.time.doc("When it matched."),
    uid: text,
    id: t.record({ orig_h: addr, orig_p: port, resp_h: addr, resp_p: port }).optional(),
    seen: t.record({
      indicator: t.string.doc("The address, MAC or name that was seen."),
      indicator_type: t.enum.doc("`Intel::ADDR`, `Intel::MAC` or `Intel::DOMAIN`."),
      where: t.enum.doc("`Host::IN_ADDRESS`, `Host::IN_MAC` or `Host::IN_NAME`."),
      node: t.string.optional().doc("The host's segment."),
    }),
    matched: t.set(t.enum).doc("The types of the indicators that matched."),
    sources: t.set(t.string).doc("Their `meta.source`."),
    fuid: text,
    file_mime_type: text,
    file_desc: text,
    host_id: t.string.doc("The host, as in hosts.log."),
  },
  { doc: "With `policy/intel`: each match of a host with an indicator, once a day." },
);

interface Item {
  type: string;
  source: string;
  desc?: string;
  do_notice: boolean;
}

/** The items of one indicator, by their file and source. */
type Items = Map<string, Item>;

const subnets = new SubnetMap<Items>();
const others = new Map<string, Items>();
const told = State.set({ name: "Intel::told", persistent: true, createExpire: "1d" });
const files = new Set<string>();
let opened = 0;

const KINDS: Record<string, typeof t.addr> = { ADDR: t.addr, SUBNET: t.subnet, MAC: t.mac };

/** Zeek's other types load, so that one feed serves both tools, and match nothing. */
const TEXTS = /^(DOMAIN|URL|SOFTWARE|EMAIL|USER_NAME|CERT_HASH|PUBKEY_HASH|FILE_HASH|FILE_NAME)$/;

/** The rows that each file's current pass had to skip: how many, and why the first. */
const skipped = new Map<string, { count: number; why: string }>();

function skip(source: string, why: string): void {
  const before = skipped.get(source);
  skipped.set(source, { count: (before?.count ?? 0) + 1, why: before?.why ?? why });
}

/** Loads an intel file, and follows its changes. */
export function readIntel(source: string): void {
  files.add(source);
  const file = ++opened;
  const optional = t.string.optional();
  Input.table({
    source,
    mode: "reread",
    key: { indicator: t.string, indicator_type: t.enum, "meta.source": t.string },
    value: { meta: t.record({ desc: optional, url: optional, do_notice: t.bool.default(false) }) },
    onChange({ key, value }) {
      const type = key.indicator_type.toUpperCase().replace(/^INTEL::/, "");
      const kind = KINDS[type] ?? (TEXTS.test(type) ? t.string : undefined);
      if (!kind) return value && skip(source, `${JSON.stringify(key.indicator_type)} is no type of indicator`);
      const indicator = kind.parse(key.indicator.toLowerCase());
      if (indicator === undefined)
        return value && skip(source, `${JSON.stringify(key.indicator)} is no Intel::${type}`);
      if (kind === t.string && type !== "DOMAIN") return;
      const isSubnet = type === "SUBNET";
      const index = isSubnet ? subnets : others;
      const at = isSubnet ? indicator : `${type} ${indicator}`;
      const items: Items =
        (isSubnet ? subnets.matches(at).find(([each]) => each === at)?.[1] : others.get(at)) ?? new Map();
      const name = `${file} ${Object.values(key)}`;
      if (value) items.set(name, { type, source: key["meta.source"], ...value.meta });
      else items.delete(name);
      if (items.size > 0) index.set(at, items);
      else index.delete(at);
    },
  });
}

function match(host: Host, type: string, where: string, indicator: string): void {
  const covering = type === "ADDR" ? subnets.matches(indicator).map(([, items]) => items) : [];
  const items = [others.get(`${type} ${indicator.toLowerCase()}`), ...covering].flatMap((each) => [
    ...(each?.values() ?? []),
  ]);
  const key = `${host.id} ${indicator} ${items.map((item) => [item.type, item.source, item.do_notice]).sort()}`;
  if (items.length === 0 || told.has(key)) return;
  told.add(key);
  const sources = items.map(({ source }) => source);
  const seen = { indicator, indicator_type: `Intel::${type}`, where, node: host.segment };
  log.write({ ts: now(), seen, matched: items.map((item) => `Intel::${item.type}`), sources, host_id: host.id });
  if (!items.some(({ do_notice }) => do_notice)) return;
  Notice.raise({
    note: "Intel::Notice",
    msg: `Intel hit on ${indicator} at ${where}`,
    sub: items.map(({ source, desc }) => (desc ? `${source}: ${desc}` : source)).join("; "),
    host,
    identifier: `${host.id} ${indicator}`,
    suppress_for: "12h",
  });
}

function check({ host }: { host: Host }): void {
  for (const ip of host.ips) match(host, "ADDR", "Host::IN_ADDRESS", ip);
  for (const mac of host.macs ?? (host.mac ? [host.mac] : [])) match(host, "MAC", "Host::IN_MAC", mac);
  if (host.name) match(host, "DOMAIN", "Host::IN_NAME", host.name);
}

function readListed(): void {
  for (const file of options.files) if (!files.has(file)) readIntel(file);
}

readListed();
on("option_changed", readListed);
for (const event of ["host_new", "host_up", "host_edited", "ip_added", "ip_changed", "name_changed"] as const)
  on(event, check);
on("input_done", ({ source }) => {
  if (!files.has(source)) return;
  const { count = 0, why } = skipped.get(source) ?? {};
  if (count > 0) console.warn(`${source}: ${count === 1 ? "1 row" : `${count} rows`} skipped: ${why}`);
  skipped.delete(source);
  for (const host of Hosts.all()) check({ host });
});
