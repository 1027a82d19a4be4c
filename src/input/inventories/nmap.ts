// nmap's XML output.
import { setImmediate } from "node:timers/promises";
import { InputError } from "../reader.ts";
import { type InventoryEntry, type InventoryRow, inventoryReader } from "./format.ts";

const CHUNK = 1 << 16;

export const nmapReader = inventoryReader(
  (_name, start) => /<nmaprun\b/.test(start),
  async ({ text }) => {
    if (!text.includes("<nmaprun")) throw new InputError("it is not nmap's XML output, which nmap -oX writes");
    // It resolves only XML's own five entities, and loads nothing.
    // Bundled CommonJS has only its default export.
    const { SaxesParser } = (await import("saxes")).default;
    const parser = new SaxesParser();
    const entries: InventoryEntry[] = [];
    let host: { line: number; record: InventoryRow } | undefined;
    parser.on("error", () => {});
    parser.on("opentag", ({ name, attributes }) => {
      const given = attributes as Record<string, string | undefined>;
      if (name === "host") {
        host = {
          line: parser.line,
          record: { mac: undefined, name: undefined, vendor: undefined, last_seen: given.endtime },
        };
      }
      if (!host) return;
      const { record } = host;
      if (name === "status") record.state = given.state;
      else if (name === "hostname") record.name ??= given.name;
      else if (name === "address" && given.addrtype === "mac")
        Object.assign(record, { mac: given.addr, vendor: given.vendor });
      else if (name === "address") record.ip ??= given.addr;
    });
    parser.on("closetag", ({ name }) => {
      if (name !== "host") return;
      if (host && host.record.state !== "down") entries.push(host);
      host = undefined;
    });
    // It is never closed: a scan that was interrupted leaves no closing tag.
    for (let at = 0; at < text.length; at += CHUNK) {
      parser.write(text.slice(at, at + CHUNK));
      await setImmediate();
    }
    return entries;
  },
);
