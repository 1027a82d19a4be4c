// The NetBIOS name service (RFC 1002).
import { bytesToString } from "../text/bytes.ts";
import { formatIpv4 } from "../values/addr.ts";
import { Malformed } from "./malformed.ts";

export const NETBIOS_PORT = 137;

const NB = 0x20;
const NBSTAT = 0x21;
const GROUP = 0x8000;
/** Registration, refresh (in both its numbers) and multi-homed registration. */
const CLAIMS = [5, 8, 9, 15];
/** The header, and a name without a scope. */
const AFTER_NAME = 12 + 34;

/** The 16th byte tells what a name is for: 0 is the workstation, 0x20 its file server. */
function machineName(raw: Buffer): string | undefined {
  return raw[15] === 0 || raw[15] === 0x20
    ? bytesToString(raw.subarray(0, 15)).replace(/[ \0]+$/, "") || undefined
    : undefined;
}

/** Each byte is sent as two letters from A to P. */
function decodeName(bytes: Buffer): Buffer {
  return Buffer.from(
    Array.from(
      { length: 16 },
      (_, i) => (((bytes[13 + 2 * i] as number) - 65) << 4) | (((bytes[14 + 2 * i] as number) - 65) & 15),
    ),
  );
}

/** The name that the sender at `ip` claims or reports as its own. A query names another machine, so it gives none. */
export function decodeNetbiosName(bytes: Buffer, ip: string): string | undefined | Malformed {
  const truncated = new Malformed("truncated_netbios");
  if (bytes.length < AFTER_NAME + 4) return bytes.length < 12 ? truncated : undefined;
  if (bytes[12] !== 32 || bytes[AFTER_NAME - 1] !== 0) return undefined;
  const flags = bytes.readUInt16BE(2);
  const [isResponse, opcode, type] = [flags >> 15 === 1, (flags >> 11) & 15, bytes.readUInt16BE(AFTER_NAME)];
  if (isResponse && type === NBSTAT) {
    const start = AFTER_NAME + 11;
    const end = start + 18 * (bytes[start - 1] ?? 0);
    if (bytes.length < end) return truncated;
    for (let at = start; at < end; at += 18) {
      const name = bytes.readUInt16BE(at + 16) & GROUP ? undefined : machineName(bytes.subarray(at, at + 16));
      if (name && !name.startsWith("IS~")) return name;
    }
    return undefined;
  }
  if (type !== NB || (isResponse ? opcode !== 0 || (flags & 15) !== 0 : !CLAIMS.includes(opcode))) return undefined;
  // A claim has its record after the question, with the name as a pointer or in full.
  const data = isResponse ? AFTER_NAME + 10 : AFTER_NAME + 4 + (bytes[AFTER_NAME + 4] === 32 ? 34 : 2) + 10;
  if (bytes.length < data + 6) return truncated;
  const isOwn = (bytes.readUInt16BE(data) & GROUP) === 0 && formatIpv4(bytes.readUInt32BE(data + 2)) === ip;
  return isOwn ? machineName(decodeName(bytes)) : undefined;
}

/** Asks a machine for all its names. */
export function encodeStatusQuery(id: number): Buffer {
  return Buffer.from([
    id >> 8,
    id & 0xff,
    0,
    0,
    0,
    1,
    0,
    0,
    0,
    0,
    0,
    0,
    32,
    ...Buffer.from("CK".padEnd(32, "A")),
    0,
    0,
    NBSTAT,
    0,
    1,
  ]);
}
