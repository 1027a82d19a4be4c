import { basename } from "node:path";
import { advise } from "../../values/nearest.ts";
import { quote } from "../../values/text.ts";
import { dhcpdReader } from "../inventories/dhcpd.ts";
import { arpScanReader, arpwatchReader, dnsmasqReader, ethersReader, networksReader } from "../inventories/lists.ts";
import { nmapReader } from "../inventories/nmap.ts";
import { hostsReader, keaReader, netalertxReader } from "../inventories/tables.ts";
import { InputError, type Reader } from "../reader.ts";
import { delimitedReader } from "./delimited.ts";
import { jsonLinesReader, jsonReader } from "./json.ts";
import { configReader, rawReader } from "./lines.ts";
import { sqliteReader } from "./sqlite.ts";
import { yamlReader } from "./yaml.ts";
import { zeekLogReader } from "./zeek.ts";

/** Zeek's ASCII files: logs have a full header, and files written by hand a `#fields` line at most. */
const asciiReader: Reader = {
  streams: true,
  recognises: (name, start) => zeekLogReader.recognises?.(name, start) || /^\s*"?#fields\b/im.test(start),
  read: (request) => (zeekLogReader.recognises?.("", request.text) ? zeekLogReader : delimitedReader).read(request),
};

/** In the order in which they are asked whether they recognise a file. */
export const BUILT_IN_READERS: Record<string, Reader> = {
  sqlite: sqliteReader,
  ascii: asciiReader,
  jsonl: jsonLinesReader,
  json: jsonReader,
  yaml: yamlReader,
  nmap: nmapReader,
  dhcpd: dhcpdReader,
  hosts: hostsReader,
  kea: keaReader,
  netalertx: netalertxReader,
  dnsmasq: dnsmasqReader,
  arpwatch: arpwatchReader,
  "arp-scan": arpScanReader,
  ethers: ethersReader,
  networks: networksReader,
  csv: delimitedReader,
  tsv: delimitedReader,
  raw: rawReader,
  config: configReader,
};

export function namedReader(readers: Record<string, Reader>, name: string): Reader {
  if (Object.hasOwn(readers, name)) return readers[name] as Reader;
  throw new InputError(`unknown reader ${quote(name)}; ${advise(name, [...Object.keys(readers), "command"])}`);
}

/** The name of the reader for a file. What none recognises is read as CSV or TSV. */
export function recognise(readers: Record<string, Reader>, path: string, start: string): string {
  const name = basename(path).replace(/\.gz$/, "");
  return Object.keys(readers).find((each) => readers[each]?.recognises?.(name, start.slice(0, 8192))) ?? "csv";
}
