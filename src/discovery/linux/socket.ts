import { setTimeout } from "node:timers/promises";
import { ERRNO, errno, libc, systemError, WORD, watchDescriptor, writePointer } from "./libc.ts";

export const SOCK_DGRAM = 2;
export const SOCK_RAW = 3;
export const SOL_SOCKET = 1;
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;
const SO_RCVBUF = 8;
const SO_RCVBUFFORCE = 33;
const RECEIVE_BUFFER = 4 << 20;
/** A flood gets this many reads in a row; then timers and scripts have their turn. */
const READS_A_TURN = 16;

const HEADER = 8 * WORD;
const NAME = 32;
const CONTROL = 48;

/** Room for many messages in one system call: `struct mmsghdr`s, and all that they point to. */
export class Batch {
  readonly memory: Buffer;
  readonly #stride: number;

  constructor(
    readonly capacity: number,
    readonly size: number,
    readonly uses: { name?: number; control?: boolean },
  ) {
    this.#stride = 2 * WORD + NAME + CONTROL + Math.ceil(size / 8) * 8;
    this.memory = Buffer.alloc(capacity * (HEADER + this.#stride));
    for (let i = 0; i < capacity; i++) {
      const vector = this.nameAt(i) - 2 * WORD;
      if (uses.name) writePointer(this.memory, i * HEADER, this.nameAt(i));
      writePointer(this.memory, i * HEADER + 2 * WORD, vector);
      this.memory.writeUInt32LE(1, i * HEADER + 3 * WORD);
      if (uses.control) writePointer(this.memory, i * HEADER + 4 * WORD, this.nameAt(i) + NAME);
      writePointer(this.memory, vector, this.dataAt(i));
      this.memory.writeUInt32LE(size, vector + WORD);
      this.reset(i);
    }
  }

  nameAt(i: number): number {
    return this.capacity * HEADER + i * this.#stride + 2 * WORD;
  }

  /** Where the first control message's data is. */
  controlAt(i: number): number {
    return this.nameAt(i) + NAME + WORD + 8;
  }

  dataAt(i: number): number {
    return this.nameAt(i) + NAME + CONTROL;
  }

  received(i: number): Buffer {
    return this.memory.subarray(this.dataAt(i), this.dataAt(i) + this.memory.readUInt32LE(i * HEADER + 7 * WORD));
  }

  /** Receiving overwrites the lengths of the name and the control data. */
  reset(i: number): void {
    this.memory.writeUInt32LE(this.uses.name ?? 0, i * HEADER + WORD);
    this.memory.writeUInt32LE(this.uses.control ? CONTROL : 0, i * HEADER + 5 * WORD);
  }
}

/** A socket of a kind that Node does not offer. */
export class Socket {
  readonly descriptor: number;
  #unwatch: (() => void) | undefined;
  #closed = false;

  constructor(domain: number, type: number, protocol: number) {
    this.descriptor = libc.socket(domain, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
    if (this.descriptor < 0) throw systemError("socket");
  }

  /** False if the kernel refuses it. */
  setOption(
    level: number,
    name: number,
    value: number | Buffer,
    length = typeof value === "number" ? 4 : value.length,
  ): boolean {
    return (
      libc.setsockopt(
        this.descriptor,
        level,
        name,
        typeof value === "number" ? Int32Array.of(value) : value,
        length,
      ) === 0
    );
  }

  /** Hands each message that arrives to `onMessage`, and returns what reads at once. */
  receive(batch: Batch, onMessage: (index: number) => void): () => void {
    if (!this.setOption(SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER))
      this.setOption(SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER);
    const drain = (): void => {
      for (let reads = 0; reads < READS_A_TURN && !this.#closed; reads++) {
        const count: number = libc.recvmmsg(this.descriptor, batch.memory, batch.capacity, 0, null);
        for (let i = 0; i < count; i++) {
          onMessage(i);
          batch.reset(i);
        }
        if (count < batch.capacity) return;
      }
    };
    this.#unwatch = watchDescriptor(this.descriptor, drain);
    return drain;
  }

  /**
   * Sends `count` messages, which `fill` writes into slots of the batch. One that fails with an error in
   * `harmless`, or finds the queue full for long, is dropped as the network might have dropped it.
   */
  async send(
    batch: Batch,
    count: number,
    fill: (slot: number, index: number) => void,
    harmless: string[] = [],
  ): Promise<void> {
    for (let done = 0, stalls = 0; done < count && !this.#closed; ) {
      const size = Math.min(batch.capacity, count - done);
      for (let slot = 0; slot < size; slot++) fill(slot, done + slot);
      const sent: number = libc.sendmmsg(this.descriptor, batch.memory, size, 0);
      const error = sent < 0 ? errno() : 0;
      if (sent > 0) [done, stalls] = [done + sent, 0];
      else if (harmless.some((name) => ERRNO[name] === error)) done++;
      else if (error !== ERRNO.EAGAIN && error !== ERRNO.ENOBUFS && error !== ERRNO.EINTR)
        throw systemError("send", error);
      else if (++stalls > (error === ERRNO.ENOBUFS ? 10 : 1500)) return;
      else await setTimeout(2);
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#unwatch?.();
    libc.close(this.descriptor);
  }
}
