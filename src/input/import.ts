// Reads any inventory file as hosts, for `lanwarden import`.
import { shortPath } from "../paths.ts";
import type { ImportedHost } from "../protocol/device.ts";
import type { InputProblem, ReaderOptions } from "../protocol/inputs.ts";
import type { AtomKind, Cell, Column } from "../protocol/types.ts";
import { parseAddr } from "../values/addr.ts";
import { isDeviceMac, parseMac } from "../values/mac.ts";
import { quote } from "../values/text.ts";
import { BadValue } from "./cells.ts";
import { readSource } from "./file.ts";
import { runPass } from "./pass.ts";
import { InputError } from "./reader.ts";
import { BUILT_IN_READERS, namedReader, recognise } from "./readers/index.ts";

const column = (name: string, kind: AtomKind, container?: "vector"): Column => ({
  name,
  kind,
  container,
  optional: true,
});

/** What spreadsheets call the three main columns. */
const MACS = ["mac", "mac_address", "mac_addr", "hwaddr", "hardware_address", "physical_address"];
const IPS = ["ip", "ip_address", "ip_addr", "ipv4", "ipv4_address"];
const NAMES = ["name", "hostname", "device_name", "device"];

const HOST_COLUMNS = [
  ...MACS.map((name) => column(name, "mac")),
  ...IPS.map((name) => column(name, "addr")),
  // An `address` is as often a MAC or a street.
  ...[...NAMES, "label", "address"].map((name) => column(name, "string")),
  ...["approved", "ignored"].map((name) => column(name, "bool")),
  ...["first_seen", "last_seen"].map((name) => column(name, "time")),
  column("down_after", "interval"),
];
/** Read only from lanwarden's own lists, since others mean other things by these names. */
const OWN_COLUMNS = [
  ...["id", "segment", "vendor_class", "product"].map((name) => column(name, "string")),
  column("baseline", "bool"),
  column("approved_by_policy", "bool"),
  column("priority", "count"),
  column("macs", "mac", "vector"),
  column("ips", "addr", "vector"),
  column("services", "port", "vector"),
];
const NETWORK_COLUMNS = [{ ...column("subnet", "subnet"), optional: false }, column("description", "string")];

/** In these a name is one that a person has written. */
const BY_HAND = ["csv", "tsv", "ascii", "json", "jsonl", "yaml", "sqlite"];

/** These keep the addresses that a device once had, and put its current one last. */
const WITH_HISTORY = ["arpwatch", "dhcpd", "kea"];
/** As long as a name in DNS, and as a label may be. */
const MAX_NAME = 255;
/** A router that answers for a whole range is on every line of a scan. */
const MAX_ADDRESSES = 256;

export interface Imported {
  format: string;
  hosts: ImportedHost[];
  networks: { cidr: string; name?: string }[];
  problems: InputProblem[];
}

function toHost(row: Record<string, Cell>, byHand: boolean): ImportedHost {
  const first = (names: string[]): string[] =>
    names.flatMap((name) => (row[name] as string | undefined) ?? []).slice(0, 1);
  const all = (one: (string | undefined)[], many: Cell): string[] =>
    [...new Set([...one, ...((many as string[]) ?? [])])].filter((each) => each !== undefined);
  const address = String(row.address ?? "");
  const macs = all([first(MACS)[0] ?? parseMac(address)], row.macs);
  const ips = all([first(IPS)[0] ?? parseAddr(address)], row.ips).filter((ip) => ip !== "0.0.0.0" && ip !== "::");
  const wrong = macs.find((mac) => !isDeviceMac(mac));
  if (wrong) throw new BadValue(`${quote(wrong)} is no device's MAC`);
  if (macs.length + ips.length === 0) throw new BadValue("it has neither a MAC nor an address");
  if (Number(row.priority) > 9) throw new BadValue(`column priority is ${row.priority}; expected 0 to 9`);
  if (Number(row.down_after) < 0) throw new BadValue(`column down_after is ${row.down_after}; expected 0 or more`);
  const [name] = first(NAMES);
  const { label = byHand ? name : undefined, approved, ignored, priority, down_after } = row;
  if (String(label ?? "").length > MAX_NAME) throw new BadValue(`its name is longer than ${MAX_NAME} characters`);
  const { id, segment, first_seen, last_seen, baseline, vendor_class, product, services } = row;
  const facts = { id, segment, first_seen, last_seen, baseline, vendor_class, product, services };
  // What a policy approved, it may take back.
  const edit = { label, approved: row.approved_by_policy ? undefined : approved, ignored, priority, down_after };
  return { ...facts, macs, ips, name: name === label ? undefined : name?.slice(0, MAX_NAME), edit } as ImportedHost;
}

const defined = <T extends object>(value: T): T =>
  Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as T;

/** One host for each MAC. What a later row says wins. */
function joinRows(rows: ImportedHost[], hasHistory: boolean): ImportedHost[] {
  const hosts = new Map<unknown, ImportedHost>();
  for (const row of rows) {
    const key = row.macs.length === 1 ? row.macs[0] : row;
    const earlier = hosts.get(key);
    const ips = hasHistory && row.ips.length > 0 ? row.ips : [...new Set([...(earlier?.ips ?? []), ...row.ips])];
    hosts.set(key, {
      ...earlier,
      ...defined(row),
      ips: ips.slice(0, MAX_ADDRESSES),
      edit: { ...earlier?.edit, ...defined(row.edit) },
    });
  }
  return [...hosts.values()];
}

/** It throws if the file as a whole cannot be used. */
export async function readInventory(
  path: string,
  given: string | undefined,
  options: ReaderOptions,
): Promise<Imported> {
  const name = shortPath(path);
  const doubts: InputProblem[] = [];
  const text = await readSource(path, options, (message, line) =>
    doubts.push({ level: "warning", message, location: `${name}:${line}` }),
  );
  if (!/\S/.test(text)) throw new InputError("it is empty");
  const format = given ?? recognise(BUILT_IN_READERS, path, text);
  const isOwn = format === "hosts" || (format === "json" && text.includes('"random_mac"'));
  const columns = format === "networks" ? NETWORK_COLUMNS : [...HOST_COLUMNS, ...(isOwn ? OWN_COLUMNS : [])];
  const reading = await namedReader(BUILT_IN_READERS, format).read({ path, text, columns, options });
  const networks: Imported["networks"] = [];
  const rows: ImportedHost[] = [];
  const hasHistory = WITH_HISTORY.includes(format);
  const { problems } = await runPass(reading, { name, columns, options }, (cells) => {
    if (format === "networks") return void networks.push({ cidr: cells[0] as string, name: cells[1] as string });
    const row = Object.fromEntries(columns.map((each, i) => [each.name, cells[i]]));
    // An abandoned or declined lease tells of no device.
    if (hasHistory && !row.mac && !row.name) return;
    rows.push(toHost(row, BY_HAND.includes(format) && !isOwn));
  });
  return { format, hosts: joinRows(rows, hasHistory), networks, problems: [...doubts, ...problems] };
}
