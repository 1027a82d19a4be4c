// Takes recorded time and frames through the decoders, the inventory and the scripts.
import type { NamedNetwork } from "../config/schema.ts";
import type { Wire } from "../discovery/passive/context.ts";
import { FrameReader } from "../discovery/passive/reader.ts";
import { recordedWire } from "../discovery/passive/recorded.ts";
import { causeOf, errorCode, Failure } from "../errors.ts";
import { type CaptureInterface, CaptureReader, DamagedCapture, type FrameListener } from "../packets/capture.ts";
import { LINK_TYPES } from "../packets/link.ts";
import { readChunks } from "../streams.ts";
import { plural } from "../values/text.ts";
import type { VirtualClock } from "./clock.ts";
import type { OfflineRun } from "./offline.ts";

/** How many events the frames may be ahead of the scripts. */
const LEAD = 20_000;

/** A file that starts this many seconds before the last one ended is out of order. */
const OVERLAP = 60;

/** Ends at a stop, even while a pipe is silent, and at an error, which it hands over. */
async function* readUntil(
  chunks: AsyncIterable<Buffer>,
  signal: AbortSignal | undefined,
  onError: (error: unknown) => void,
): AsyncIterable<Buffer> {
  const iterator = chunks[Symbol.asyncIterator]();
  let stop = (): void => {};
  const onAbort = (): void => stop();
  signal?.addEventListener("abort", onAbort);
  try {
    while (!signal?.aborted) {
      const next = await new Promise<IteratorResult<Buffer> | undefined>((resolve, reject) => {
        stop = () => resolve(undefined);
        iterator.next().then(resolve, reject);
      });
      if (!next || next.done) return;
      yield next.value;
    }
  } catch (error) {
    onError(error);
  } finally {
    signal?.removeEventListener("abort", onAbort);
    iterator.return?.().catch(() => {});
  }
}

export interface PlayOptions {
  /** Gets the first frame's time, and gives what to add to all. The scripts must have started when it resolves. */
  onFirstFrame(time: number): Promise<number>;
  onRead?(bytes: number): void;
  signal?: AbortSignal;
}

export class Playback {
  readonly reader: FrameReader;
  readonly #wires = new WeakMap<CaptureInterface, Wire>();
  /** Those that are read, or have been warned of. */
  readonly #linkTypes = new Set<number>(Object.values(LINK_TYPES));

  constructor(
    private readonly run: OfflineRun,
    private readonly clock: VirtualClock,
    private readonly networks: NamedNetwork[],
    /** In a gap, the scripts and the inventory are kept in step for so many timers, and then no longer. */
    private readonly maxSteps = 2000,
  ) {
    const { inventory } = run;
    this.reader = new FrameReader({
      sighting: (seen) => inventory.observe(seen),
      event: (event, time) => inventory.relay(event, time),
    });
  }

  /** Moves time on. A script's timer sees the inventory as it was at the timer's own time. */
  async advanceTo(time: number): Promise<void> {
    const { run, clock } = this;
    for (let steps = 0, isLast = false; !isLast; ) {
      run.relay();
      await run.policy.settled();
      const next = steps < this.maxSteps ? Math.min(this.#nextTimer, clock.next) : Infinity;
      isLast = next >= time;
      clock.advanceTo(Math.min(next, time));
      run.relay();
      if (!isLast && this.#nextTimer > clock.now()) continue;
      steps++;
      run.policy.send({ kind: "tick" });
    }
    await run.policy.settled();
  }

  /** It throws if the file is no capture. One that is cut off or damaged gives what came before, and a warning. */
  async play(file: string, { onFirstFrame, onRead, signal }: PlayOptions): Promise<void> {
    const { run, clock } = this;
    const name = file === "-" ? "stdin" : file;
    const warn = (message: string): void => run.diagnostics.report({ level: "warning", message, location: name });
    let shift: number | undefined;
    let held: Parameters<FrameListener> | undefined;
    const capture = new CaptureReader((time, bytes, from) => {
      if (shift === undefined || time + shift >= this.#nextTimer) held = [time, bytes, from];
      else this.#read(time + shift, bytes, from);
    });
    let failure: unknown;
    try {
      for await (const chunk of readUntil(readChunks(file, onRead), signal, (error) => (failure = error))) {
        capture.push(chunk);
        while (capture.next()) {
          if (!held) continue;
          const [time, bytes, from] = held;
          held = undefined;
          if (shift === undefined) {
            shift = await onFirstFrame(time);
            if (time + shift < clock.now() - OVERLAP)
              warn("it starts before the capture before it ends, so timers will be late; give the oldest first");
          }
          await this.advanceTo(Math.max(clock.now(), time + shift));
          this.#read(time + shift, bytes, from);
        }
        run.relay();
        if (shift !== undefined) await run.policy.until(() => run.policy.backlog < LEAD);
      }
    } catch (error) {
      if (!(error instanceof DamagedCapture)) throw error;
      failure = error;
    }
    if (signal?.aborted) return;
    if (!capture.isRecognised)
      throw new Failure(`${name}: ${failure ? causeOf(failure) : "it is too short to be a capture"}`);
    const isCut = failure ? errorCode(failure) === "Z_BUF_ERROR" : capture.isPartway;
    const damage = isCut ? "is cut off" : failure && `is damaged (${causeOf(failure)})`;
    if (damage) warn(`the file ${damage} after ${plural(capture.frames, "frame")}; those were read`);
  }

  get #nextTimer(): number {
    return this.run.policy.run.progress.nextTimer ?? Infinity;
  }

  #read(time: number, bytes: Buffer, from: CaptureInterface): void {
    this.clock.advanceTo(time);
    this.reader.read(this.#wires.get(from) ?? this.#describe(from), from.linkType, bytes, time);
  }

  #describe(from: CaptureInterface): Wire {
    if (!this.#linkTypes.has(from.linkType)) {
      this.#linkTypes.add(from.linkType);
      const message = `frames of link type ${from.linkType} are skipped; Ethernet, SLL and SLL2 can be read`;
      this.run.diagnostics.report({ level: "warning", message });
    }
    // What was captured from a pipe has the interface "-".
    const wire = recordedWire(from.name && from.name !== "-" ? from.name : "capture", this.networks);
    this.#wires.set(from, wire);
    return wire;
  }
}
