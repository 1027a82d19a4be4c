// Reads what users pipe in or name, gzipped or not, without holding it all.
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { finished } from "node:stream/promises";
import { createGunzip, type ZlibOptions } from "node:zlib";

const CHUNK = 1 << 20;
/** Packed bytes in one step, which may unpack to a thousand times as many. */
const PACKED_STEP = 64 << 10;
const MAX_LINE = 64 << 20;

/** The bytes of a file or, for `-`, of stdin. `onRead` hears of them as they are stored. */
export async function* readChunks(file: string, onRead?: (bytes: number) => void): AsyncIterable<Buffer> {
  yield* unpackChunks(file === "-" ? process.stdin : createReadStream(file, { highWaterMark: CHUNK }), onRead);
}

/** A stream would drop what it has unpacked along with an error. This tells of a cut-off end last. */
async function* gunzipped(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK, readableHighWaterMark: 1 << 30 } as ZlibOptions);
  let failure: unknown;
  let stepDone = (): void => {};
  const ended = finished(gunzip, { writable: false }).catch((error) => {
    failure = error;
    stepDone();
  });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PACKED_STEP) {
        const unpacked: Buffer | null = gunzip.read();
        // zlib works on the next step while the caller takes the last.
        const step = new Promise<void>((resolve) => {
          stepDone = resolve;
          gunzip.write(chunk.subarray(at, at + PACKED_STEP), () => resolve());
        });
        if (unpacked) yield unpacked;
        await step;
        if (failure) break;
      }
      const unpacked: Buffer | null = gunzip.read();
      if (unpacked) yield unpacked;
      if (failure) throw failure;
    }
    gunzip.end().resume();
    await ended;
    if (failure) throw failure;
  } finally {
    gunzip.destroy();
  }
}

/** The same bytes or, if they are gzip, what they hold. */
export async function* unpackChunks(
  source: AsyncIterable<Buffer>,
  onRead?: (bytes: number) => void,
): AsyncIterable<Buffer> {
  const iterator = source[Symbol.asyncIterator]();
  let next: IteratorResult<Buffer> = await iterator.next();
  const isPacked = !next.done && next.value[0] === 0x1f && (next.value[1] ?? 0x8b) === 0x8b;
  async function* stored(): AsyncIterable<Buffer> {
    try {
      for (; !next.done; next = await iterator.next()) {
        onRead?.(next.value.length);
        yield next.value;
      }
    } finally {
      await iterator.return?.();
    }
  }
  yield* isPacked ? gunzipped(stored()) : stored();
}

/** Chunks that each end with a line feed. A last line without one is left out if the file is `growing`. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>, growing = false): AsyncIterable<Buffer> {
  let rest: Buffer[] = [];
  for await (const chunk of chunks) {
    const [first, last] = [chunk.indexOf(10) + 1, chunk.lastIndexOf(10) + 1];
    if (first > 0) {
      yield Buffer.concat([...rest, chunk.subarray(0, first)]);
      if (last > first) yield chunk.subarray(first, last);
      rest = [];
    }
    if (last < chunk.length) rest.push(chunk.subarray(last));
    if (rest.reduce((sum, { length }) => sum + length, 0) > MAX_LINE) throw new Error("a line is longer than 64 MB");
  }
  if (rest.length > 0 && !growing) yield Buffer.concat([...rest, Buffer.from("\n")]);
}

/** Writes to stdout, and waits if its reader is behind. */
export async function writeOut(data: string | Buffer): Promise<void> {
  if (data.length > 0 && !process.stdout.write(data)) await once(process.stdout, "drain");
}
