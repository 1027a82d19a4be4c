import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { unpackChunks, wholeLines } from "../src/streams.ts";
import { SEEDED } from "./support.ts";

test("however bytes arrive, packed or not, they come out as whole lines", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab\né") });
  await fc.assert(
    fc.asyncProperty(fc.array(text), fc.boolean(), fc.integer({ min: 1, max: 40 }), async (parts, packed, size) => {
      const bytes = Buffer.concat(parts.map((part) => (packed ? gzipSync(part) : Buffer.from(part))));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      let read = "";
      for await (const lines of wholeLines(unpackChunks(Readable.from(chunks)))) {
        expect(lines.at(-1)).toBe(10);
        read += lines;
      }
      expect(read).toBe(parts.join("").replace(/[^\n]$/, "$&\n"));
    }),
    { ...SEEDED, numRuns: SEEDED.numRuns / 4 },
  );
});

test("gzip that is cut off or damaged gives what it has, and then fails", async () => {
  const packed = gzipSync(Array.from({ length: 100_000 }, (_, n) => `${n}\n`).join(""));
  for (const bytes of [packed.subarray(0, -4), Buffer.concat([packed.subarray(0, -8), Buffer.alloc(8)])]) {
    let read = "";
    const reading = async () => {
      for await (const chunk of unpackChunks(Readable.from([bytes]))) read += chunk;
    };
    await expect(reading()).rejects.toThrow(/unexpected end of file|incorrect data check/);
    expect(read).toContain(bytes.length < packed.length ? "\n99999\n" : "\n50000\n");
  }
});
