// Echo, from RFC 792.
import { checksum } from "./ip.ts";

/** A request that carries `token`. A ping socket overwrites the identifier, so the token is in the data. */
export function encodeEcho(token: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.of(8, 0, 0, 0, token[0] ?? 0, token[1] ?? 0, 0, 1), token]);
  bytes.writeUInt16BE(checksum(bytes), 2);
  return bytes;
}

export function isEchoReply(bytes: Buffer, token: Buffer): boolean {
  return bytes[0] === 0 && bytes.subarray(8, 8 + token.length).equals(token);
}
