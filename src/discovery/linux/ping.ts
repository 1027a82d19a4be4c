import { randomBytes } from "node:crypto";
import { encodeEcho, isEchoReply } from "../../packets/icmp.ts";
import { PROTOCOLS } from "../../packets/ip.ts";
import type { Pinger } from "../system.ts";
import { Batch, SOCK_RAW, Socket } from "./socket.ts";

const AF_INET = 2;
const SOL_RAW = 255;
const ICMP_FILTER = 1;
/** What the kernel says of one address, by a route or a firewall rule. */
const PER_ADDRESS = ["EHOSTUNREACH", "ENETUNREACH", "EACCES", "EPERM", "EINVAL", "ECONNREFUSED", "EHOSTDOWN"];

/** `type` is SOCK_RAW, or SOCK_DGRAM for the ping sockets that net.ipv4.ping_group_range allows. */
export const openIcmpSocket = (type: number): Socket => new Socket(AF_INET, type, PROTOCOLS.icmp);

export function openPinger(type: number, onReply: (address: number) => void): Pinger {
  const socket = openIcmpSocket(type);
  // Every type but echo replies is kept out.
  if (type === SOCK_RAW) socket.setOption(SOL_RAW, ICMP_FILTER, ~1);
  const token = randomBytes(8);
  const request = encodeEcho(token);
  const [inbox, outbox] = [new Batch(64, 96, { name: 16 }), new Batch(64, request.length, { name: 16 })];
  const drain = socket.receive(inbox, (i) => {
    const bytes = inbox.received(i);
    const message = type === SOCK_RAW ? bytes.subarray(((bytes[0] ?? 0) & 15) * 4) : bytes;
    if (isEchoReply(message, token)) onReply(inbox.memory.readUInt32BE(inbox.nameAt(i) + 4));
  });
  const fill = (slot: number, address: number): void => {
    outbox.memory.writeUInt16LE(AF_INET, outbox.nameAt(slot));
    outbox.memory.writeUInt32BE(address, outbox.nameAt(slot) + 4);
    outbox.memory.set(request, outbox.dataAt(slot));
  };
  return {
    send: (addresses) =>
      socket.send(outbox, addresses.length, (slot, i) => fill(slot, addresses[i] as number), PER_ADDRESS),
    collect: async () => drain(),
    close: () => socket.close(),
  };
}
