// Inventories that are CSV with a header.
import { csvText } from "../../text/csv.ts";
import { parseMac } from "../../values/mac.ts";
import type { Reader, ReadRequest } from "../reader.ts";
import { delimitedReader } from "../readers/delimited.ts";
import { type Entry, readRecords } from "../readers/records.ts";
import { type InventoryEntry, inventoryReader, lastByAddress } from "./format.ts";

type Values = (string | undefined)[];

/** The first column must be there. Empty cells are undefined. */
async function mapRows<Result>(
  request: ReadRequest,
  names: string[],
  make: (values: Values, line: number) => Result | [],
) {
  const columns = names.map((name, i) => ({ name, kind: "string" as const, optional: i > 0 }));
  const results: (Result | { line: number; problem: string })[] = [];
  for await (const batch of (await delimitedReader.read({ ...request, columns })).rows) {
    for (const row of batch) {
      if (row.problem !== undefined) results.push(row);
      else
        results.push(
          ...([
            make(
              (row.values as Values).map((value) => value?.trim() || undefined),
              row.line,
            ),
          ].flat() as Result[]),
        );
    }
  }
  return results;
}

export const keaReader = inventoryReader(
  (_name, start) => /^"?address\b.*\bvalid_lifetime\b/im.test(start),
  async (request) =>
    lastByAddress(
      await mapRows(
        request,
        ["address", "hwaddr", "hostname", "valid_lifetime", "expire", "client_id"],
        (values, line) => {
          const [ip, mac, hostname, lifetime, expires, client_id] = values;
          const name = hostname
            ?.replace(/&#x([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
            .replace(/\.$/, "");
          const last_seen = Number(expires) - Number(lifetime);
          return {
            line,
            gone: lifetime === "0",
            record: { ip, mac, name, expires, client_id, last_seen: last_seen > 0 ? last_seen : undefined },
          };
        },
      ),
    ),
);

const UNSET = /^(None|null|\(unknown\)|\(name not found\)|\(IP match\)|0\.0\.0\.0)$/i;
const NETALERTX = [
  "devMac",
  "devName",
  "devLastIP",
  "devOwner",
  "devVendor",
  "devIsNew",
  "devFirstConnection",
  "devLastConnection",
];

export const netalertxReader = inventoryReader(
  (_name, start) => /\bdev_?mac\b/i.test(start.split("\n", 20).join()),
  (request) =>
    mapRows(request, NETALERTX, (values, line): InventoryEntry | [] => {
      const [mac, label, ip, owner, vendor, isNew, first_seen, last_seen] = values.map((value) =>
        UNSET.test(value ?? "") ? undefined : value,
      );
      if (mac?.toLowerCase() === "internet") return [];
      // It makes these up for devices behind a router.
      const real = parseMac(mac ?? "")?.startsWith("fa:ce:") ? undefined : mac;
      return {
        line,
        record: {
          mac: real,
          label,
          ip,
          owner,
          vendor,
          first_seen,
          last_seen,
          approved: !/^(1|true)$/i.test(isNew ?? ""),
        },
      };
    }),
);

/** What `hosts --csv` writes. */
export const hostsReader: Reader = {
  recognises: (_name, start) => /^"?id\b.*\brandom_mac\b.*\bapproved\b/im.test(start),
  async read(request) {
    const names = ["id", ...request.columns.map(({ name }) => name)];
    const entries: Entry[] = await mapRows(request, names, (values, line) => ({
      line,
      record: Object.fromEntries(names.map((name, i) => [name, values[i] && csvText(values[i])])),
    }));
    return readRecords(entries, request.columns);
  },
};
