import { Push } from "zeromq";
import { digest, type KeyPair, proofFor } from "./credentials.ts";
import { type Body, encodeFrame, type LoggerInfo, MANAGER } from "./wire/frames.ts";
import { connectTo, discard, senderOf, type Tuning } from "./wire/sockets.ts";

/** One node's way to its logger. A node keeps to one, which alone can tell a repeated batch from a new one. */
export class LogRoute {
  #current: { logger: LoggerInfo; socket: Push; send(batch: Body): void } | undefined;

  constructor(
    private readonly self: KeyPair & { name: string; password: string },
    private readonly tuning: Tuning,
  ) {}

  /** Tells whether the logger is another one now. */
  choose(loggers: LoggerInfo[]): boolean {
    const logger = loggers[Number.parseInt(digest(this.self.name).slice(0, 8), 16) % loggers.length];
    const known = this.#current?.logger;
    if (!logger || (logger.address === known?.address && logger.key === known.key)) return false;
    this.#connect(logger);
    return true;
  }

  /**
   * A logger may have refused this node before it heard of its invitation, so it is tried anew.
   * That is at the 2nd, 4th, 8th and then each 16th stall in a row, which leaves a slow link time to carry a batch.
   */
  stalled(count: number): void {
    if (this.#current && ([2, 4, 8].includes(count) || count % 16 === 0)) this.#connect(this.#current.logger);
  }

  send(batch: Body): void {
    this.#current?.send(batch);
  }

  close(): void {
    this.#current?.socket.close();
    this.#current = undefined;
  }

  #connect(logger: LoggerInfo): void {
    const { self } = this;
    const socket = connectTo(Push, logger.address, logger.key, self, this.tuning);
    const send = senderOf(socket);
    const proof = logger.name === MANAGER ? self.password : proofFor(logger.name, self.password);
    if (this.#current) discard(this.#current.socket);
    this.#current = { logger, socket, send: (batch) => send(["logs", encodeFrame(self.name, batch), proof]) };
  }
}
