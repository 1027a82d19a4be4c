import { endianness } from "node:os";
import koffi from "koffi";

if (endianness() !== "LE") throw new Error("big-endian machines are not supported");

// The process's own symbols, which is libc whether that is glibc or musl.
const own = koffi.load(null as unknown as string);

export const libc = {
  socket: own.func("int socket(int, int, int)"),
  bind: own.func("int bind(int, const void *, uint32_t)"),
  close: own.func("int close(int)"),
  setsockopt: own.func("int setsockopt(int, int, int, const void *, uint32_t)"),
  getsockopt: own.func("int getsockopt(int, int, int, void *, void *)"),
  sendto: own.func("long sendto(int, const void *, size_t, int, const void *, uint32_t)"),
  recv: own.func("long recv(int, void *, size_t, int)"),
  sendmmsg: own.func("int sendmmsg(int, void *, unsigned int, int)"),
  recvmmsg: own.func("int recvmmsg(int, void *, unsigned int, int, void *)"),
};

/** The size of a pointer. */
export const WORD = koffi.sizeof("void *");
export const ERRNO = koffi.os.errno;
export const errno = (): number => koffi.errno();

/** Stores, at `at`, a pointer to a place in the same buffer. Buffers this large never move. */
export function writePointer(memory: Buffer, at: number, target: number): void {
  const address = koffi.address(memory) + BigInt(target);
  if (WORD === 8) memory.writeBigUInt64LE(address, at);
  else memory.writeUInt32LE(Number(address), at);
}

export function systemError(call: string, number = errno()): Error {
  const code = Object.keys(ERRNO).find((name) => ERRNO[name] === number);
  return Object.assign(new Error(`${call}: ${code}`), { errno: -number, code });
}

/** Calls `onReadable` from the event loop whenever the descriptor can be read, and returns what ends that. */
export function watchDescriptor(descriptor: number, onReadable: () => void): () => void {
  let closed = false;
  const listen = (status: unknown): void => {
    onReadable();
    // An error on the socket, such as its link going down, stops the watch. Reading has cleared it.
    if (typeof status === "number" && status < 0)
      setTimeout(() => closed || handle.start({ readable: true }, listen), 100).unref();
  };
  const handle = koffi.node.poll(descriptor, { readable: true }, listen);
  return () => {
    closed = true;
    handle.close();
  };
}
