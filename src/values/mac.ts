/** Written out, since QuickJS is slow at counted repeats. */
export const CANONICAL_MAC = new RegExp(`^${"[0-9a-f][0-9a-f]:".repeat(5)}[0-9a-f][0-9a-f]$`);

/** The canonical form (`00:1a:2b:3c:4d:5e`) of a MAC in any usual spelling, unpadded octets included. */
export function parseMac(text: string): string | undefined {
  if (CANONICAL_MAC.test(text)) return text;
  const parts = text
    .trim()
    .toLowerCase()
    .split(/[-:. ]/, 7);
  const width = 12 / parts.length;
  // Only octets may lack their leading zero: `1.2.3` is no MAC.
  const hex = parts.map((part) => (width === 2 && part.length === 1 ? `0${part}` : part));
  if (![2, 4, 6, 12].includes(width) || hex.some((part) => part.length !== width)) return undefined;
  const digits = hex.join("");
  return /^[0-9a-f]{12}$/.test(digits) ? digits.replace(/(..)(?!$)/g, "$1:") : undefined;
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

export function formatMac(bytes: Uint8Array, at = 0): string {
  let text = HEX[bytes[at] as number] as string;
  for (let i = 1; i < 6; i++) text += `:${HEX[bytes[at + i] as number]}`;
  return text;
}

export function macBytes(mac: string): number[] {
  return mac.split(":").map((octet) => Number.parseInt(octet, 16));
}

/** Whether one device can own this MAC: it is neither zero nor a group address. */
export function isDeviceMac(mac: string): boolean {
  // The group bit is the lowest of the second digit, and a is 10 but has an odd code.
  const digit = mac.charCodeAt(1);
  return (digit & 1) === (digit > 57 ? 1 : 0) && mac !== "00:00:00:00:00:00";
}
