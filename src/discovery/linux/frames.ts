// An AF_PACKET socket: see packet(7).
import type { FrameSocket, Link } from "../system.ts";
import { compileFilter } from "./filter.ts";
import { libc, systemError, WORD, writePointer } from "./libc.ts";
import { Batch, SOCK_RAW, SOL_SOCKET, Socket } from "./socket.ts";

const AF_PACKET = 17;
const ETH_P_ALL = 3;
const SOL_PACKET = 263;
const SO_ATTACH_FILTER = 26;
const PACKET = { addMembership: 1, statistics: 6, auxiliaryData: 8, ignoreOutgoing: 23 };
const PACKET_MR_ALLMULTI = 2;
const TP_STATUS_VLAN_VALID = 0x10;
const SNAP_LENGTH = 1600;

/** With protocol 0 the socket hears nothing until it is bound, by when it has its filter. */
export const openPacketSocket = (): Socket => new Socket(AF_PACKET, SOCK_RAW, 0);

let inbox: Batch | undefined;
const outboxes = new Map<number, Batch>();

function attach(socket: Socket, link: Link): void {
  const program = compileFilter(SNAP_LENGTH);
  const filter = Buffer.concat([Buffer.alloc(2 * WORD), program]);
  filter.writeUInt16LE(program.length / 8);
  writePointer(filter, WORD, 2 * WORD);
  if (!socket.setOption(SOL_SOCKET, SO_ATTACH_FILTER, filter, 2 * WORD)) throw systemError("attaching the filter");
  socket.setOption(SOL_PACKET, PACKET.auxiliaryData, 1);
  socket.setOption(SOL_PACKET, PACKET.ignoreOutgoing, 1);
  // Has the card pass on all multicast. Unlike joining the groups, that sends nothing.
  socket.setOption(
    SOL_PACKET,
    PACKET.addMembership,
    Buffer.from(Int32Array.of(link.index, PACKET_MR_ALLMULTI, 0, 0).buffer),
  );
  const address = Buffer.alloc(20);
  address.writeUInt16LE(AF_PACKET);
  address.writeUInt16BE(ETH_P_ALL, 2);
  address.writeInt32LE(link.index, 4);
  if (libc.bind(socket.descriptor, address, address.length) < 0) throw systemError("bind");
}

export function openFrames(link: Link, onFrame: (bytes: Buffer, outerTag: number) => void): FrameSocket {
  const socket = openPacketSocket();
  try {
    attach(socket, link);
  } catch (error) {
    socket.close();
    throw error;
  }
  inbox ??= new Batch(64, SNAP_LENGTH, { control: true });
  const batch = inbox;
  const drain = socket.receive(batch, (i) => {
    const tagged = batch.memory.readUInt32LE(batch.controlAt(i)) & TP_STATUS_VLAN_VALID;
    onFrame(batch.received(i), tagged ? batch.memory.readUInt16LE(batch.controlAt(i) + 16) & 0xfff : 0);
  });
  return {
    drain,
    send(template, count, fill) {
      const outbox = outboxes.get(template.length) ?? new Batch(128, template.length, {});
      outboxes.set(template.length, outbox);
      return socket.send(outbox, count, (slot, index) => {
        outbox.memory.set(template, outbox.dataAt(slot));
        fill?.(outbox.memory, outbox.dataAt(slot), index);
      });
    },
    takeDropped() {
      const counts = new Uint32Array(2);
      libc.getsockopt(socket.descriptor, SOL_PACKET, PACKET.statistics, counts, Uint32Array.of(8));
      return counts[1] as number;
    },
    close: () => socket.close(),
  };
}
