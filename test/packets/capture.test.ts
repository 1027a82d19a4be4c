import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CaptureReader, DamagedCapture } from "../../src/packets/capture.ts";
import { SEEDED } from "../support.ts";
import { captureWriter, hex } from "./samples.ts";

function read(file: Buffer, chunk = file.length) {
  const frames: { time: number; hex: string; name?: string; linkType: number }[] = [];
  const reader = new CaptureReader((time, bytes, { name, linkType }) => {
    frames.push({ time, hex: bytes.toString("hex"), name, linkType });
  });
  for (let at = 0; at < file.length; at += chunk) {
    reader.push(file.subarray(at, at + chunk));
    while (reader.next());
  }
  return { frames, isPartway: reader.isPartway };
}

const frames = fc.array(
  fc.record({ seconds: fc.nat(), millis: fc.nat(999), bytes: fc.uint8Array().map((array) => Buffer.from(array)) }),
);
/** The parts are what comes before the frames, and then one for each. */
const captures = fc.tuple(frames, fc.boolean(), fc.boolean(), fc.boolean()).map(([frames, little, nano, ng]) => {
  const writer = captureWriter(little);
  const perMilli = nano ? 1e6 : 1e3;
  const head = ng
    ? Buffer.concat([writer.section(), writer.link(1, "eth0", nano ? 9 : 6)])
    : writer.header(nano ? 0xa1b23c4d : 0xa1b2c3d4);
  const records = frames.map(({ seconds, millis, bytes }) =>
    ng
      ? writer.packet(0, BigInt(seconds * 1000 + millis) * BigInt(perMilli), bytes)
      : writer.record(seconds, millis * perMilli, bytes),
  );
  const expected = frames.map(({ seconds, millis, bytes }) => ({
    time: expect.closeTo(seconds + millis / 1000, 5),
    hex: bytes.toString("hex"),
  }));
  return { head, records, file: Buffer.concat([head, ...records]), expected };
});

describe("pcap and pcapng, in either byte order and resolution", () => {
  test("give the same frames however they are chunked", () => {
    const property = fc.property(captures, fc.integer({ min: 1, max: 100 }), ({ file, expected }, chunk) => {
      expect(read(file, chunk)).toMatchObject({ frames: expected, isPartway: false });
    });
    fc.assert(property, SEEDED);
  });

  test("give all whole frames before a cut", () => {
    const property = fc.property(captures, fc.nat(), ({ head, records, file, expected }, random) => {
      const cut = head.length + (random % (file.length - head.length + 1));
      const ends = records.reduce((sums, { length }) => sums.concat(sums.at(-1) + length), [head.length]);
      const whole = ends.filter((end) => end <= cut).length - 1;
      expect(read(file.subarray(0, cut))).toMatchObject({
        frames: expected.slice(0, whole),
        isPartway: !ends.includes(cut),
      });
    });
    fc.assert(property, SEEDED);
  });

  test("are read or called damaged, whichever bytes change", () => {
    const property = fc.property(captures, fc.array(fc.tuple(fc.nat(), fc.nat(255))), ({ file }, changes) => {
      for (const [at, value] of changes) file[at % file.length] = value;
      let times: number[];
      try {
        times = read(file).frames.map(({ time }) => time);
      } catch (error) {
        return void expect(error).toBeInstanceOf(DamagedCapture);
      }
      expect(times.filter((time) => !(time >= 0 && time < 2 ** 32))).toEqual([]);
    });
    fc.assert(property, SEEDED);
  });
});

describe("pcapng", () => {
  const [little, big] = [captureWriter(true), captureWriter(false)];

  test("has sections and interfaces of their own kinds, and blocks that are passed over", () => {
    const file = Buffer.concat([
      ...[
        little.section(),
        little.link(1, "eth0"),
        little.link(113, "any", 0x80 | 10),
        little.block(5, Buffer.alloc(12)),
      ],
      ...[
        little.packet(1, 1536n, hex("01")),
        little.packet(0, 2_000_000n, hex("02")),
        little.block(3, little.word(1), hex("03")),
      ],
      ...[big.section(), big.link(276, "x".repeat(1000), 0), big.packet(0, 3n, hex("04"))],
    ]);
    expect(read(file).frames).toEqual([
      { time: 1.5, hex: "01", name: "any", linkType: 113 },
      { time: 2, hex: "02", name: "eth0", linkType: 1 },
      { time: 2, hex: "03", name: "eth0", linkType: 1 },
      { time: 3, hex: "04", name: "x".repeat(128), linkType: 276 },
    ]);
  });

  test("names its damage", () => {
    expect(() => read(Buffer.concat([big.section(), big.packet(0, 0n, hex("00"))]))).toThrow(
      "interface 0, which is not described",
    );
    expect(() => read(Buffer.concat([big.section(), hex("00000006 7ffffff0 00000000")]))).toThrow(
      "claims to have 2147483632 bytes",
    );
  });
});
