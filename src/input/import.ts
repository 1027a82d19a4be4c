// Reads any inventory file as hosts, for `lanwarden import`.
import { shortPath } from "../paths.ts";
import type { ImportedHost } from "../protocol/device.ts";
import type { InputProblem, ReaderOptions } from "../protocol/inputs.ts";
import type { AtomKind, Cell, Column } from "../protocol/types.ts";
import { isDeviceMac } from "../values/mac.ts";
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
const MACS = ["mac", "mac_address", "hwaddr"];
const IPS = ["ip", "ip_address", "address"];
const NAMES = ["name", "hostname", "device_name", "device"];

const HOST_COLUMNS = [
  ...MACS.map((name) => column(name, "mac")),
  ...IPS.map((name) => column(name, "addr")),
  ...[...NAMES, "label"].map((name) => column(name, "string")),
  ...["approved", "ignored"].map((name) => column(name, "bool")),
  ...["first_seen", "last_seen"].map((name) => column(name, "time")),
  column("priority", "count"),
  column("down_after", "interval"),
];
/** Read only from lanwarden's own lists, since others mean other things by these names. */
const OWN_COLUMNS = [
  ...["id", "segment", "vendor_class", "product"].map((name) => column(name, "string")),
  column("baseline", "bool"),
  column("macs", "mac", "vector"),
  column("ips", "addr", "vector"),
  column("services", "port", "vector"),
];
const NETWORK_COLUMNS = [{ ...column("subnet", "subnet"), optional: false }, column("description", "string")];

/** In these a name is one that a person has written. */
const BY_HAND = ["csv", "tsv", "ascii", "json", "jsonl", "yaml", "sqlite"];

export interface Imported {
  format: string;
  hosts: ImportedHost[];
  networks: { cidr: string; name?: string }[];
  problems: InputProblem[];
}

function toHost(row: Record<string, Cell>, byHand: boolean): ImportedHost {
  const first = (names: string[]): string[] =>
    names.flatMap((name) => (row[name] as string | undefined) ?? []).slice(0, 1);
  const macs = [...new Set([...first(MACS), ...((row.macs as string[]) ?? [])])];
  const ips = [...new Set([...first(IPS), ...((row.ips as string[]) ?? [])])].filter((ip) => ip !== "0.0.0.0");
  const wrong = macs.find((mac) => !isDeviceMac(mac));
  if (wrong) throw new BadValue(`${quote(wrong)} is no device's MAC`);
  if (macs.length + ips.length === 0) throw new BadValue("it has neither a MAC nor an address");
  if (Number(row.priority) > 9) throw new BadValue(`column priority is ${row.priority}; expected 0 to 9`);
  const [name] = first(NAMES);
  const { label = byHand ? name : undefined, approved, ignored, priority, down_after } = row;
  const { id, segment, first_seen, last_seen, baseline, vendor_class, product, services } = row;
  const facts = { id, segment, first_seen, last_seen, baseline, vendor_class, product, services };
  const edit = { label, approved, ignored, priority, down_after };
  return { ...facts, macs, ips, name: name === label ? undefined : name, edit } as ImportedHost;
}

/** It throws if the file as a whole cannot be used. */
export async function readInventory(
  path: string,
  given: string | undefined,
  options: ReaderOptions,
): Promise<Imported> {
  const text = await readSource(path, options);
  if (!/\S/.test(text)) throw new InputError("it is empty");
  const format = given ?? recognise(BUILT_IN_READERS, path, text);
  const isOwn = format === "hosts" || (format === "json" && text.includes('"random_mac"'));
  const columns = format === "networks" ? NETWORK_COLUMNS : [...HOST_COLUMNS, ...(isOwn ? OWN_COLUMNS : [])];
  const reading = await namedReader(BUILT_IN_READERS, format).read({ path, text, columns, options });
  const result: Omit<Imported, "problems"> = { format, hosts: [], networks: [] };
  const { problems } = await runPass(reading, { name: shortPath(path), columns, options }, (cells) => {
    if (format === "networks") result.networks.push({ cidr: cells[0] as string, name: cells[1] as string });
    else
      result.hosts.push(
        toHost(Object.fromEntries(columns.map(({ name }, i) => [name, cells[i]])), BY_HAND.includes(format) && !isOwn),
      );
  });
  return { ...result, problems };
}
