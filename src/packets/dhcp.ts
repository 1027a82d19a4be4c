// RFC 2131, with options from RFC 2132, split ones from RFC 3396 and the FQDN from RFC 4702.
import { bytesToString } from "../text/bytes.ts";
import { formatIpv4 } from "../values/addr.ts";
import { formatMac } from "../values/mac.ts";
import { type Decoded, Malformed } from "./malformed.ts";

export const DHCP = { discover: 1, offer: 2, request: 3, decline: 4, ack: 5, nak: 6, release: 7, inform: 8 } as const;

const COOKIE = 0x63825363;

/** Addresses that are zero in the packet are absent here. */
export interface Dhcp {
  type: number;
  fromClient: boolean;
  clientMac: string;
  /** The address that the client is using. */
  current?: string;
  /** The address that the server offers or grants. */
  yours?: string;
  relay?: string;
  requested?: string;
  server?: string;
  router?: string;
  dns: string[];
  name?: string;
  vendorClass?: string;
}

function readOptions(area: Buffer, options: Map<number, Buffer>): boolean {
  for (let at = 0; at < area.length && area[at] !== 255; ) {
    const code = area[at] as number;
    const end = code === 0 ? at + 1 : at + 2 + (area[at + 1] ?? 0);
    if (end > area.length) return false;
    if (code !== 0)
      options.set(code, Buffer.concat([options.get(code) ?? Buffer.alloc(0), area.subarray(at + 2, end)]));
    at = end;
  }
  return true;
}

function address(bytes: Buffer | undefined, at = 0): string | undefined {
  const value = bytes && bytes.length >= at + 4 ? bytes.readUInt32BE(at) : 0;
  return value === 0 ? undefined : formatIpv4(value);
}

/** Some clients end text with NUL. */
const text = (bytes: Buffer | undefined): string | undefined =>
  (bytes && bytesToString(bytes.subarray(0, 255)).replace(/\0+$/, "")) || undefined;

function fullName(option: Buffer | undefined): string | undefined {
  const name = option?.subarray(3);
  if (!name || ((option?.[0] ?? 0) & 4) === 0) return text(name);
  const labels: string[] = [];
  for (let at = 0; name[at]; at += 1 + (name[at] as number))
    labels.push(bytesToString(name.subarray(at + 1, at + 1 + (name[at] as number))));
  return labels.join(".").slice(0, 255) || undefined;
}

export function decodeDhcp(bytes: Buffer): Decoded<Dhcp> {
  if (bytes.length < 240) return new Malformed("truncated_dhcp");
  if (bytes[1] !== 1 || bytes[2] !== 6 || bytes.readUInt32BE(236) !== COOKIE) return undefined;
  const options = new Map<number, Buffer>();
  const whole =
    readOptions(bytes.subarray(240), options) &&
    // Option 52 says that the file and server name fields hold options too.
    (((options.get(52)?.[0] ?? 0) & 1) === 0 || readOptions(bytes.subarray(108, 236), options)) &&
    (((options.get(52)?.[0] ?? 0) & 2) === 0 || readOptions(bytes.subarray(44, 108), options));
  if (!whole) return new Malformed("bad_dhcp_option");
  const type = options.get(53)?.[0];
  if (type === undefined) return undefined;
  return {
    type,
    fromClient: bytes[0] === 1,
    clientMac: formatMac(bytes, 28),
    current: address(bytes, 12),
    yours: address(bytes, 16),
    relay: address(bytes, 24),
    requested: address(options.get(50)),
    server: address(options.get(54)),
    router: address(options.get(3)),
    dns: [0, 4, 8, 12].flatMap((at) => address(options.get(6), at) ?? []),
    name: text(options.get(12)) ?? fullName(options.get(81)),
    vendorClass: text(options.get(60)),
  };
}
