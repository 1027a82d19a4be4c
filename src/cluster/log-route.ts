import { Push } from "zeromq";
import { digest, type KeyPair, proofFor } from "./credentials.ts";
import { type Body, encodeFrame, type LoggerInfo, MANAGER } from "./wire/frames.ts";
import { connectTo, senderOf, type Tuning } from "./wire/sockets.ts";

/** One node's way to its logger. A node keeps to one, which alone can tell a repeated batch from a new one. */
export class LogRoute {
  #current: { key: string; socket: Push; send(batch: Body): void } | undefined;

  constructor(
    private readonly self: KeyPair & { name: string; password: string },
    private readonly tuning: Tuning,
  ) {}

  /** Tells whether the logger is another one now. */
  choose(loggers: LoggerInfo[]): boolean {
    const { self } = this;
    const logger = loggers[Number.parseInt(digest(self.name).slice(0, 8), 16) % loggers.length];
    const key = `${logger?.address} ${logger?.key}`;
    if (!logger || key === this.#current?.key) return false;
    this.close();
    const socket = connectTo(Push, logger.address, logger.key, self, this.tuning);
    const send = senderOf(socket);
    const proof = logger.name === MANAGER ? self.password : proofFor(logger.name, self.password);
    this.#current = { key, socket, send: (batch) => send(["logs", encodeFrame(self.name, batch), proof]) };
    return true;
  }

  send(batch: Body): void {
    this.#current?.send(batch);
  }

  close(): void {
    this.#current?.socket.close();
    this.#current = undefined;
  }
}
