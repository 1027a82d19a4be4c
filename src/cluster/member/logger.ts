// A logger's duty: it writes its own rows and those that other nodes push to it.
import { Pull, type Socket } from "zeromq";
import type { Site } from "../../engine/site.ts";
import { causeOf } from "../../errors.ts";
import { Archive } from "../../logging/archive.ts";
import { Logs } from "../../logging/logs.ts";
import type { Clock } from "../../protocol/clock.ts";
import type { Diagnostics } from "../../protocol/report.ts";
import type { Store } from "../../store/store.ts";
import { digest, type Ticket } from "../credentials.ts";
import { type Cursor, Cursors } from "../cursors.ts";
import { LogIntake } from "../log-batches.ts";
import { reportRefusals } from "../refusals.ts";
import { decodeFrame, type LoggerInfo } from "../wire/frames.ts";
import { guardSockets, listenOn, receiveAll } from "../wire/sockets.ts";

export class Logger {
  readonly logs: Logs;
  /** Who may write here, as the manager last said. */
  admits: LoggerInfo["admits"] = {};
  readonly #archive: Archive;
  #guard: Socket | undefined;
  #socket: Socket | undefined;

  constructor(
    private readonly site: Site,
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
  ) {
    this.#archive = new Archive(site.home.logs, site.settings.logs, clock, diagnostics);
    this.logs = new Logs(this.#archive, site.settings.logs, clock, diagnostics);
    this.logs.writers = site.extensions.writers;
    this.#archive.start();
  }

  /** To be called once `admits` is known, and again if it has failed. */
  async listen(ticket: Ticket, acknowledge: (node: string, cursor: Cursor) => void): Promise<void> {
    const refuse = reportRefusals(this.clock, this.diagnostics);
    const intake = new LogIntake(this.logs, new Cursors("logs", this.store, this.diagnostics), refuse);
    this.#guard ??= await guardSockets((key) => Object.values(this.admits).some((each) => each.key === key));
    const socket = await listenOn(Pull, ticket.listen ?? "", ticket, this.site.settings.cluster);
    this.#socket = socket;
    const take = ([, json, proof]: Buffer[]): void => {
      const frame = decodeFrame(json);
      if (typeof frame === "string") throw new Error(frame);
      if (frame.kind !== "batch" || this.admits[frame.from]?.proof !== digest(String(proof)))
        throw new Error(`it is no batch of ${frame.from}`);
      const cursor = intake.take(frame);
      if (cursor) acknowledge(frame.from, cursor);
    };
    void receiveAll(socket, take, (error) => refuse(`a frame: ${causeOf(error)}`));
  }

  async close(): Promise<void> {
    for (const socket of [this.#socket, this.#guard]) socket?.close();
    this.logs.close();
    await this.#archive.stop();
  }
}
