// Inventories that are CSV with a header.
import { setImmediate } from "node:timers/promises";
import { csvText } from "../../text/csv.ts";
import { parseMac } from "../../values/mac.ts";
import { ATOM_READERS } from "../atoms.ts";
import { looseName } from "../columns.ts";
import type { Reader, ReadRequest } from "../reader.ts";
import { delimitedReader } from "../readers/delimited.ts";
import { type InventoryEntry, inventoryReader, lastByAddress } from "./format.ts";

type Cells = Record<string, string | undefined>;
type Made = InventoryEntry & { gone?: boolean };

/** Whether one of the first lines has all these names, as a header does. */
function hasHeader(start: string, ...names: string[]): boolean {
  return start.split("\n", 20).some((line) => {
    const found = line.split(/[,;\t]/).map(looseName);
    return names.every((name) => found.includes(looseName(name)));
  });
}

/**
 * The first of the names must be there, and empty cells are undefined. The columns that were asked for are read too,
 * so that a script may call them what the file does.
 */
async function mapRows(request: ReadRequest, own: string[], make: (cells: Cells, line: number) => Made | undefined) {
  const names = [...new Set([...own, ...request.columns.map(({ name }) => name)])];
  const entries: Made[] = [];
  const asText = (name: string, i: number) => ({ name, kind: "string" as const, optional: i > 0 });
  // Two spellings of one name would compete for its column.
  const distinct = names.filter((name, i) => names.findIndex((each) => looseName(each) === looseName(name)) === i);
  for await (const batch of (await delimitedReader.read({ ...request, columns: distinct.map(asText) })).rows) {
    for (const row of batch) {
      if (row.problem !== undefined) {
        entries.push(row);
        continue;
      }
      const present = distinct.flatMap((name, i) => {
        const text = row.values[i] as string | undefined;
        return text === undefined ? [] : [[name, text.trim() || undefined]];
      });
      const entry = make(Object.fromEntries(present), row.line);
      if (entry) entries.push(entry);
    }
    await setImmediate();
  }
  return entries;
}

const number = (text = ""): number => Number(ATOM_READERS.double(text, { decimal: "." }));
const KEA = ["address", "hwaddr", "hostname", "valid_lifetime", "expire", "client_id", "state"];
const KEA_STATES = ["active", "declined", "expired", "released"];

function keaLease(cells: Cells, line: number): Made {
  const { address: ip, hwaddr: mac, expire: expires } = cells;
  const name = cells.hostname
    ?.replace(/&#x([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
    .replace(/\.$/, "");
  const lifetime = number(cells.valid_lifetime);
  const last_seen = Math.max(0, number(expires) - lifetime) || undefined;
  const state = KEA_STATES[number(cells.state)] ?? cells.state;
  return { line, gone: lifetime === 0, record: { ...cells, ip, mac, name, expires, last_seen, state } };
}

export const keaReader = inventoryReader(
  (_name, start) => hasHeader(start, "address", "valid_lifetime"),
  async (request) => lastByAddress(await mapRows(request, KEA, keaLease)),
);

const UNSET = /^(None|null|\(unknown\)|\(name not found\)|\(IP match\)|0\.0\.0\.0)$/i;
const NETALERTX = ["Mac", "Name", "LastIP", "Owner", "Vendor", "IsNew", "FirstConnection", "LastConnection"];

function netalertxDevice(given: Cells, line: number): Made | undefined {
  const cells: Cells = Object.fromEntries(
    Object.entries(given).map(([name, text]) => [name, UNSET.test(text ?? "") ? undefined : text]),
  );
  const [written = "", label, ip, owner, vendor, isNew, first_seen, last_seen] = NETALERTX.map(
    (name) => cells[`dev${name}`],
  );
  if (written.toLowerCase() === "internet") return undefined;
  // It makes these up for devices behind a router.
  const mac = parseMac(written)?.startsWith("fa:ce:") ? undefined : cells.devMac;
  const approved = isNew === undefined || number(isNew) === 0 || ATOM_READERS.bool(isNew, {}) === false;
  return { line, record: { ...cells, mac, label, ip, owner, vendor, first_seen, last_seen, approved } };
}

export const netalertxReader = inventoryReader(
  (_name, start) => hasHeader(start, "devMac"),
  (request) =>
    mapRows(
      request,
      NETALERTX.map((name) => `dev${name}`),
      netalertxDevice,
    ),
  // People tidy this list in a spreadsheet.
  { setSeparator: ",", exact: false },
);

/** What `hosts --csv` writes: CSV whose texts are guarded against spreadsheets. */
export const hostsReader: Reader = {
  recognises: (_name, start) => hasHeader(start, "random_mac", "segment", "approved"),
  async read(request) {
    const { dialect, rows } = await delimitedReader.read(request);
    return { dialect: { ...dialect, unguard: csvText }, rows };
  },
};
