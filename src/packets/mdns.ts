// Host names in multicast DNS (RFC 6762).
import dnsPacket from "dns-packet";
import { addrGroups, parseAddr } from "../values/addr.ts";
import { Malformed } from "./malformed.ts";

export const MDNS_PORT = 5353;

/** The name under which DNS keeps an address's PTR record. */
export function reverseName(ip: string): string {
  if (!ip.includes(":")) return `${ip.split(".").reverse().join(".")}.in-addr.arpa`;
  const digits = (addrGroups(ip) ?? []).flatMap((group) => [...group.toString(16).padStart(4, "0")]);
  return `${digits.reverse().join(".")}.ip6.arpa`;
}

/** The name that a response gives to `ip`. Records for other addresses may be a proxy's, and are not believed. */
export function decodeMdnsName(bytes: Buffer, ip: string): string | undefined | Malformed {
  if (bytes.length < 12) return new Malformed("truncated_mdns");
  // In a query, the records are what the asker knows of others.
  if (((bytes[2] as number) & 0x80) === 0) return undefined;
  // The library makes room for as many records as the header claims. None has fewer than five bytes.
  const records = [4, 6, 8, 10].reduce((sum, at) => sum + bytes.readUInt16BE(at), 0);
  if (12 + records * 5 > bytes.length) return new Malformed("bad_mdns");
  try {
    const { answers = [], additionals = [] } = dnsPacket.decode(bytes);
    for (const record of [...answers, ...additionals]) {
      // A lifetime of zero withdraws the record.
      if (!("ttl" in record) || record.ttl === 0) continue;
      if ((record.type === "A" || record.type === "AAAA") && parseAddr(record.data) === ip) return record.name;
      if (record.type === "PTR" && record.name.toLowerCase() === reverseName(ip)) return record.data;
    }
    return undefined;
  } catch {
    return new Malformed("bad_mdns");
  }
}

export function encodeMdnsQuery(ip: string, id: number): Buffer {
  return dnsPacket.encode({ type: "query", id, questions: [{ type: "PTR", name: reverseName(ip) }] });
}
