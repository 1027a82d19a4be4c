// Takes recorded time and frames through the decoders, the inventory and the scripts.
import type { NamedNetwork } from "../config/schema.ts";
import type { Wire } from "../discovery/passive/context.ts";
import { FrameReader } from "../discovery/passive/reader.ts";
import { recordedWire } from "../discovery/passive/recorded.ts";
import { causeOf, Failure } from "../errors.ts";
import { type CaptureInterface, CaptureReader, DamagedCapture, type FrameListener } from "../packets/capture.ts";
import { LINK_TYPES } from "../packets/link.ts";
import { readChunks } from "../streams.ts";
import { plural } from "../values/text.ts";
import type { VirtualClock } from "./clock.ts";
import type { OfflineRun } from "./offline.ts";

/** How many events the frames may be ahead of the scripts. */
const LEAD = 5000;

export interface PlayOptions {
  /** Gets the first frame's time, and gives what to add to all. The scripts must have started when it resolves. */
  onFirstFrame(time: number): Promise<number>;
  onRead?(bytes: number): void;
  signal?: AbortSignal;
}

export class Playback {
  readonly reader: FrameReader;
  readonly #wires = new WeakMap<CaptureInterface, Wire>();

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
    let damage: string | undefined;
    try {
      for await (const chunk of readChunks(file, onRead)) {
        capture.push(chunk);
        while (capture.next()) {
          if (!held) continue;
          const [time, bytes, from] = held;
          held = undefined;
          shift ??= await onFirstFrame(time);
          await this.advanceTo(Math.max(clock.now(), time + shift));
          this.#read(time + shift, bytes, from);
        }
        run.relay();
        if (shift !== undefined) await run.policy.until(() => run.policy.backlog < LEAD);
        if (signal?.aborted) return;
      }
    } catch (error) {
      if (error instanceof Failure) throw error;
      if (!capture.isRecognised) throw new Failure(`${name}: ${causeOf(error)}`);
      damage = error instanceof DamagedCapture ? `is damaged (${error.message})` : `is cut off (${causeOf(error)})`;
    }
    if (!capture.isRecognised) throw new Failure(`${name}: it is too short to be a capture`);
    damage ??= capture.isPartway ? "is cut off" : undefined;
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
    if (!Object.values<number>(LINK_TYPES).includes(from.linkType)) {
      const message = `frames of link type ${from.linkType} are skipped; Ethernet, SLL and SLL2 can be read`;
      this.run.diagnostics.report({ level: "warning", message });
    }
    const wire = recordedWire(from.name || "capture", this.networks);
    this.#wires.set(from, wire);
    return wire;
  }
}
