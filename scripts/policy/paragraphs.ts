// Paragraphs that several policies put in their mails.
import type { Host } from "lanwarden";

export function howToApprove({ mac, ip }: Host): string {
  const byFile = mac ? `\n\nor add its MAC to the site's approved devices (site/approved.csv).` : "";
  return `If you know this device, approve it:\n\n  lanwarden approve ${mac ?? ip}${byFile}`;
}

/** Hosts as aligned lines for a mail, up to 500 of them. */
export function listHosts(hosts: Host[]): string {
  const listed = hosts.slice(0, 500);
  const width = Math.max(15, ...listed.map(({ ip = "" }) => ip.length));
  const lines = listed.map(({ ip = "-", mac = "-", name, vendor }) => {
    // A name comes from the network, and must not start a line of its own.
    const words = [name?.replace(/\s/g, " "), vendor && `(${vendor})`].filter(Boolean).join(" ");
    return `  ${ip.padEnd(width)}  ${mac.padEnd(17)}  ${words}`.trimEnd();
  });
  if (hosts.length > lines.length)
    lines.push(`  and ${hosts.length - lines.length} more; lanwarden hosts lists them all`);
  return lines.join("\n");
}
