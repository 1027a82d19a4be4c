// Reads what users pipe in or name, gzipped or not, without holding it all.
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";

const CHUNK = 1 << 20;
const MAX_LINE = 64 << 20;

/** The bytes of a file or, for `-`, of stdin. `onRead` hears of them as they are stored. */
export async function* readChunks(file: string, onRead?: (bytes: number) => void): AsyncIterable<Buffer> {
  const source: Readable = file === "-" ? process.stdin : createReadStream(file, { highWaterMark: CHUNK });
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
      source.destroy();
    }
  }
  if (!isPacked) return yield* stored();
  // The stream would drop what it has unpacked along with an error, so a cut-off end is noted and told last.
  const gunzip = createGunzip({ chunkSize: CHUNK });
  const unpacked: Buffer[] = [];
  let failure: Error | undefined;
  let ended = false;
  let wake = (): void => {};
  gunzip.on("data", (chunk: Buffer) => {
    if (unpacked.push(chunk) > 4) gunzip.pause();
    wake();
  });
  const end = (error?: Error | null): void => {
    [failure, ended] = [failure ?? error ?? undefined, true];
    wake();
  };
  gunzip.on("end", end).on("error", end);
  pipeline(Readable.from(stored()), gunzip, (error) => error && end(error));
  try {
    while (unpacked.length > 0 || !ended) {
      gunzip.resume();
      if (unpacked.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      yield* unpacked.splice(0);
    }
  } finally {
    gunzip.destroy();
  }
  if (failure) throw failure;
}

/** Chunks that each end with a line feed. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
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
  if (rest.length > 0) yield Buffer.concat([...rest, Buffer.from("\n")]);
}

/** Writes to stdout, and waits if its reader is behind. */
export async function writeOut(data: string | Buffer): Promise<void> {
  if (data.length > 0 && !process.stdout.write(data)) await once(process.stdout, "drain");
}
