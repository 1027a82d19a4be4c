import { readFileSync } from "node:fs";
import { shipped } from "../paths.ts";

/** Locally administered prefixes that hypervisors and container runtimes hand out, and that stay put. */
const VIRTUAL: Record<string, string> = {
  "52:54:00": "QEMU/KVM",
  "fe:54:00": "QEMU/KVM",
  "02:42": "Docker",
  "0a:00:27": "VirtualBox",
  "0a:58": "Kubernetes",
  "fa:16:3e": "OpenStack",
  "42:01": "Google Cloud",
  "02:11:32": "Synology VMM",
  "56:6f": "oVirt",
};

const virtual = (mac: string): string | undefined => VIRTUAL[mac.slice(0, 8)] ?? VIRTUAL[mac.slice(0, 5)];

/** Sorted lines of a hex prefix, a tab and a name. */
let table: Buffer | undefined;

function search(lines: Buffer, prefix: string): string | undefined {
  const wanted = `${prefix}\t`;
  for (let low = 0, high = lines.length; low < high; ) {
    const start = lines.lastIndexOf(10, Math.max(0, ((low + high) >> 1) - 1)) + 1;
    const end = lines.indexOf(10, start);
    const key = lines.toString("latin1", start, start + wanted.length);
    if (key === wanted) return lines.toString("utf8", start + wanted.length, end);
    if (key < wanted) low = end + 1;
    else high = start;
  }
  return undefined;
}

const recent = new Map<string, string | undefined>();

/** By the longest of the IEEE's prefixes: 36, 28 or 24 bits. */
export function vendorOf(mac: string): string | undefined {
  const start = mac.slice(0, 13);
  if (recent.has(start)) return recent.get(start);
  table ??= readFileSync(shipped("dist", "vendors.tsv"));
  const hex = start.replaceAll(":", "");
  const found = virtual(mac) ?? search(table, hex) ?? search(table, hex.slice(0, 7)) ?? search(table, hex.slice(0, 6));
  // That is the owner of a block that is handed out in smaller parts, and no maker.
  const vendor = found === "IEEE Registration Authority" ? undefined : found;
  if (recent.size >= 4096) recent.clear();
  recent.set(start, vendor);
  return vendor;
}

export function isRandomMac(mac: string): boolean {
  return "26ae".includes(mac.charAt(1)) && vendorOf(mac) === undefined;
}
