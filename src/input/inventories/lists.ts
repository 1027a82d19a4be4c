// Inventories with one device on a line.
import { parseAddr } from "../../values/addr.ts";
import { parseMac } from "../../values/mac.ts";
import { linesOf, type Reader } from "../reader.ts";
import { type Entry, readRecords } from "../readers/records.ts";
import { gather, type InventoryEntry, inventoryReader, lastByAddress } from "./format.ts";

const MAC = "[\\da-f]{1,2}(?:[:-][\\da-f]{1,2}){5}";
const IPV4 = "\\d{1,3}(?:\\.\\d{1,3}){3}";

/** Whether the first line that is no comment is like this. */
const startsLike = (start: string, pattern: string): boolean =>
  new RegExp(`^${pattern}`, "i").test(/^[ \t]*([^#\s].*)/m.exec(start)?.[1] ?? "");

function* contentLines(text: string): Iterable<[text: string, line: number]> {
  for (const [content, line] of linesOf(text)) if (/^\s*[^#\s]/.test(content)) yield [content.trim(), line];
}

export const dnsmasqReader = inventoryReader(
  (name, start) =>
    name === "dnsmasq.leases" || startsLike(start, `(duid [\\da-f:]+$|\\d+\\s+(\\w\\w-)?${MAC}\\s+${IPV4}\\s+\\S+)`),
  function* ({ text }): Iterable<InventoryEntry> {
    for (const [content, line] of contentLines(text)) {
      const [expiry, hardware = "", ip, name, client_id] = content
        .split(/\s+/)
        .map((field) => (field === "*" ? undefined : field));
      if (expiry === "duid") continue;
      // An IPv6 lease has an IAID where the MAC would be, and twelve digits could pass for one.
      const mac = ip?.includes(":") ? undefined : parseMac(hardware.replace(/^\w\w-(?=..:)/, ""));
      if (!ip || !/^\d+$/.test(expiry ?? ""))
        yield { line, problem: "expected expiry, MAC, address, name and client id" };
      else yield { line, record: { mac, ip, name, client_id, expires: expiry === "0" ? undefined : expiry } };
    }
  },
);

export const arpwatchReader = inventoryReader(
  (_name, start) => startsLike(start, `${MAC}\\s+${IPV4}\\s+\\d{9,}`),
  async ({ text }) => {
    const entries = (await gather(contentLines(text))).map(([content, line]) => {
      const [mac, ip, last_seen, name, link] = content
        .split(content.includes("\t") ? "\t" : /\s+/)
        .map((field) => field.trim() || undefined);
      return { line, record: { mac, ip, last_seen, name, interface: link } };
    });
    entries.sort((a, b) => Number(a.record.last_seen) - Number(b.record.last_seen));
    // A device whose address has gone to a newer one is still known, without it.
    const current = new Set<InventoryEntry>(lastByAddress(entries));
    const placed = new Set(entries.flatMap((entry) => (current.has(entry) ? parseMac(entry.record.mac ?? "") : [])));
    const displaced = entries.filter((entry) => !current.has(entry) && !placed.has(parseMac(entry.record.mac ?? "")));
    return [...displaced.map(({ line, record }) => ({ line, record: { ...record, ip: undefined } })), ...current];
  },
);

export const ethersReader = inventoryReader(
  (name, start) => name === "ethers" || startsLike(start, `${MAC}([ \\t]+[^\\s,;#]+)?\\s*(#.*)?$`),
  function* ({ text }): Iterable<InventoryEntry> {
    for (const [content, line] of contentLines(text)) {
      const [mac, ...words] = content.replace(/#.*/, "").trim().split(/\s+/);
      const ip = parseAddr(words[0] ?? "");
      // A lone + stands for the NIS map.
      if (mac !== "+") yield { line, record: { mac, ip, label: words.slice(ip ? 1 : 0).join(" ") || undefined } };
    }
  },
);

const ARP_SCAN_ROW = new RegExp(`^(${IPV4})\\s+(${MAC})(?: \\(${MAC}\\))?(.*)`, "i");
const ARP_SCAN_REMARK = / ?\((DUP: \d+|802\.[^)]*|ARP Proto[^)]*|Unknown[^)]*)\)|\sRTT=.*/g;

export const arpScanReader = inventoryReader(
  (_name, start) => /^Starting arp-scan /m.test(start) || startsLike(start, `${IPV4}\\s+${MAC}(\\s|$)`),
  function* ({ text }): Iterable<InventoryEntry> {
    for (const [content, line] of contentLines(text)) {
      const [, ip, mac, rest = ""] = ARP_SCAN_ROW.exec(content) ?? [];
      if (ip) yield { line, record: { ip, mac, vendor: rest.replace(ARP_SCAN_REMARK, "").trim() || undefined } };
      else if (/^\d+\.\d/.test(content)) yield { line, problem: "expected an address and a MAC" };
    }
  },
);

export const networksReader: Reader = {
  recognises: (name, start) =>
    name === "networks.cfg" || startsLike(start, "\\[?[\\da-f]*[.:][\\da-f.:]+\\]?/\\d+(\\s|$)"),
  read({ text, columns }) {
    function* entries(): Iterable<Entry> {
      for (const [content, line] of contentLines(text)) {
        const [, subnet, description] = /^(\S+)\s*(.+)?$/.exec(content.replace(/\s#(\s.*|$)/, "").trim()) ?? [];
        yield { line, record: { subnet, cidr: subnet, network: subnet, net: subnet, description, name: description } };
      }
    }
    return readRecords(entries(), columns);
  },
};
