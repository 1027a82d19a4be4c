// Capture files, fed in chunks: pcap (draft-ietf-opsawg-pcap) and pcapng (draft-ietf-opsawg-pcapng).

/** No frame is nearly this long, so a longer record is damage. */
const MAX_RECORD = 16 << 20;
const SECTION = 0x0a0d0d0a;
const BYTE_ORDER = 0x1a2b3c4d;
/** pcap's magic numbers, with the fractions of a second in a timestamp and the size of a record's header. */
const PCAP_KINDS = new Map([
  [0xa1b2c3d4, [1e6, 16]],
  [0xa1b23c4d, [1e9, 16]],
  [0xa1b2cd34, [1e6, 24]],
]);
const BLOCK = { interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };
const OPTION = { name: 2, resolution: 9, offset: 14 };
const MAX_INTERFACES = 4096;
const MAX_NAME = 128;

export interface CaptureInterface {
  linkType: number;
  name?: string;
  /** Ticks in a second. */
  resolution: number;
  offset: number;
}

/** The frame's bytes are valid only until the next `push`. */
export type FrameListener = (time: number, bytes: Buffer, from: CaptureInterface) => void;

export class DamagedCapture extends Error {}

export class CaptureReader {
  frames = 0;
  #format: "pcap" | "pcapng" | undefined;
  #little = true;
  #headerSize = 16;
  #interfaces: CaptureInterface[] = [];
  /** Used again for each chunk, since fresh memory costs more than copying. */
  #space: Buffer = Buffer.alloc(0);
  #bytes: Buffer = Buffer.alloc(0);
  #view: DataView = new DataView(new ArrayBuffer(0));
  #at = 0;
  #time = 0;

  constructor(private readonly onFrame: FrameListener) {}

  get isRecognised(): boolean {
    return this.#format !== undefined;
  }

  /** Bytes wait that make no whole record. */
  get isPartway(): boolean {
    return this.#at < this.#bytes.length;
  }

  push(chunk: Buffer): void {
    const rest = this.#bytes.subarray(this.#at);
    const size = rest.length + chunk.length;
    if (size > this.#space.length) this.#space = Buffer.allocUnsafeSlow(size + (size >> 2));
    const bytes = this.#space.subarray(0, size);
    rest.copy(bytes);
    chunk.copy(bytes, rest.length);
    [this.#bytes, this.#at] = [bytes, 0];
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Reads one record. False if more bytes are needed. It throws a DamagedCapture. */
  next(): boolean {
    const left = this.#bytes.length - this.#at;
    if (this.#format === "pcap") return left >= this.#headerSize && this.#pcapRecord(left);
    if (this.#format === "pcapng") return left >= 12 && this.#block(left);
    return left >= 4 && this.#start(left);
  }

  #word(offset: number): number {
    return this.#view.getUint32(this.#at + offset, this.#little);
  }

  #half(offset: number): number {
    return this.#view.getUint16(this.#at + offset, this.#little);
  }

  #start(left: number): boolean {
    if (this.#word(0) === SECTION) {
      this.#format = "pcapng";
      return true;
    }
    this.#little = PCAP_KINDS.has(this.#view.getUint32(0, true));
    const [resolution, headerSize] = PCAP_KINDS.get(this.#word(0)) ?? [];
    if (!resolution || !headerSize) throw new DamagedCapture("it is neither a pcap nor a pcapng file");
    if (left < 24) return false;
    [this.#format, this.#headerSize] = ["pcap", headerSize];
    // The upper half tells of checksums at the frames' ends.
    this.#interfaces = [{ linkType: this.#word(20) & 0xffff, resolution, offset: 0 }];
    this.#at += 24;
    return true;
  }

  #pcapRecord(left: number): boolean {
    const length = this.#word(8);
    if (length > MAX_RECORD) throw new DamagedCapture(`a record claims to have ${length} bytes`);
    if (left < this.#headerSize + length) return false;
    const from = this.#interfaces[0] as CaptureInterface;
    this.#frame(this.#word(0) + this.#word(4) / from.resolution, this.#headerSize, length, from);
    this.#at += this.#headerSize + length;
    return true;
  }

  #block(left: number): boolean {
    const type = this.#word(0);
    if (type === SECTION) this.#little = this.#view.getUint32(this.#at + 8, true) === BYTE_ORDER;
    const size = this.#word(4);
    if (size < 12 || size % 4 !== 0 || size > MAX_RECORD)
      throw new DamagedCapture(`a block claims to have ${size} bytes`);
    if (left < size) return false;
    if (this.#word(size - 4) !== size) throw new DamagedCapture("a block's two lengths differ");
    if (type === SECTION) this.#interfaces = [];
    else if (type === BLOCK.interface && size >= 20 && this.#interfaces.length < MAX_INTERFACES) this.#describe(size);
    else if (type === BLOCK.simplePacket && size >= 16) {
      this.#frame(this.#time, 12, Math.min(this.#word(8), size - 16), this.#interface(0));
    } else if ((type === BLOCK.packet || type === BLOCK.oldPacket) && size >= 32) {
      const from = this.#interface(type === BLOCK.packet ? this.#word(8) : this.#half(8));
      const time = (this.#word(12) * 2 ** 32 + this.#word(16)) / from.resolution + from.offset;
      this.#frame(time, 28, Math.min(this.#word(20), size - 32), from);
    }
    this.#at += size;
    return true;
  }

  #interface(index: number): CaptureInterface {
    const found = this.#interfaces[index];
    if (!found) throw new DamagedCapture(`a frame is from interface ${index}, which is not described`);
    return found;
  }

  #describe(size: number): void {
    const described: CaptureInterface = { linkType: this.#half(8), resolution: 1e6, offset: 0 };
    for (let at = 16; at + 8 <= size; ) {
      const [code, length, start] = [this.#half(at), this.#half(at + 2), this.#at + at + 4];
      if (code === 0 || at + 8 + length > size) break;
      const first = this.#bytes[start] as number;
      if (code === OPTION.name)
        described.name = this.#bytes.toString("utf8", start, start + Math.min(length, MAX_NAME)).replace(/\0.*/s, "");
      if (code === OPTION.resolution && length === 1)
        described.resolution = first & 0x80 ? 2 ** (first & 0x7f) : 10 ** first;
      if (code === OPTION.offset && length === 8)
        described.offset = Number(this.#view.getBigInt64(start, this.#little));
      at += 4 + ((length + 3) & ~3);
    }
    this.#interfaces.push(described);
  }

  #frame(time: number, offset: number, length: number, from: CaptureInterface): void {
    // A time past the year 2106, or before 1970, is damage that would end every timer at once.
    if (time >= 0 && time < 2 ** 32) this.#time = time;
    this.frames++;
    this.onFrame(this.#time, this.#bytes.subarray(this.#at + offset, this.#at + offset + length), from);
  }
}
