// A node's or an agent's link to the manager's proxy. It answers each pulse with a heartbeat.
import { randomUUID } from "node:crypto";
import { Publisher, Subscriber } from "zeromq";
import { causeOf } from "../../errors.ts";
import { type Clock, repeat } from "../../protocol/clock.ts";
import type { Ticket } from "../credentials.ts";
import {
  type AgentReport,
  type Body,
  decodeFrame,
  encodeFrame,
  type Frame,
  type NodeReport,
  TOPICS,
} from "../wire/frames.ts";
import { connectTo, discard, PORTS, portOf, receiveAll, senderOf, type Tuning } from "../wire/sockets.ts";

export interface LinkListener {
  report(): NodeReport | AgentReport;
  /** Whether it has yet to be greeted by this run of the manager, and so says hello. */
  isStranger?(): boolean;
  /** `isNewRun` is set for the first pulse of each run of the manager. */
  frame(topic: string, frame: Frame, isNewRun: boolean): void;
  fault(message: string): void;
}

export class Link {
  readonly #session = randomUUID();
  readonly #topics: Set<string>;
  readonly #stopTimer: () => void;
  #sockets: { inward: Subscriber; outward: Publisher; send: ReturnType<typeof senderOf>; madeAt: number };
  /** When the manager was last heard, in elapsed seconds. */
  #heardAt = -Infinity;
  /** The manager's `node_timeout`, once it has said it: that alone fits its heartbeat. */
  #timeout: number;
  #managerSession: string | undefined;

  constructor(
    private readonly ticket: Ticket,
    private readonly tuning: Tuning & { node_timeout: number },
    topics: string[],
    private readonly clock: Clock,
    private readonly listener: LinkListener,
  ) {
    this.#topics = new Set([TOPICS.everyone, ...topics]);
    this.#timeout = tuning.node_timeout;
    this.#sockets = this.#connect();
    // Silence may mean that it was refused, as by a manager whose state was being restored.
    this.#stopTimer = repeat(clock, 1, () => {
      const { inward, outward, madeAt } = this.#sockets;
      if (!this.isSilent || clock.elapsed() - madeAt <= this.#timeout) return;
      for (const socket of [inward, outward]) discard(socket);
      this.#sockets = this.#connect();
    });
  }

  get isSilent(): boolean {
    return this.clock.elapsed() - this.#heardAt > this.#timeout;
  }

  subscribe(topic: string): void {
    if (!this.#topics.has(topic)) this.#sockets.inward.subscribe(topic);
    this.#topics.add(topic);
  }

  send(body: Body, topic = TOPICS.manager): void {
    this.#sockets.send([topic, encodeFrame(this.ticket.name, body), this.ticket.password]);
  }

  close(): void {
    this.#stopTimer();
    this.#sockets.inward.close();
    this.#sockets.outward.close();
  }

  #connect() {
    const { ticket, tuning } = this;
    const { address, serverKey } = ticket;
    const outward = connectTo(Publisher, portOf(address, PORTS.publish), serverKey, ticket, tuning);
    const inward = connectTo(Subscriber, portOf(address, PORTS.subscribe), serverKey, ticket, tuning);
    inward.subscribe(...this.#topics);
    void receiveAll(
      inward,
      (parts) => this.#take(parts),
      (error) => this.listener.fault(causeOf(error)),
    );
    return { inward, outward, send: senderOf(outward), madeAt: this.clock.elapsed() };
  }

  #take([topic, json]: Buffer[]): void {
    const { clock, listener } = this;
    const frame = decodeFrame(json);
    if (typeof frame === "string") throw new Error(`a frame from the manager cannot be read: ${frame}`);
    if (frame.kind !== "pulse") return listener.frame(String(topic), frame, false);
    const isNewRun = frame.session !== this.#managerSession;
    [this.#managerSession, this.#heardAt] = [frame.session, clock.elapsed()];
    this.#timeout = frame.timeout ?? this.#timeout;
    const kind = isNewRun || listener.isStranger?.() ? "hello" : "heartbeat";
    this.send({ kind, session: this.#session, time: clock.now(), echo: frame.time, report: listener.report() });
    listener.frame(String(topic), frame, isNewRun);
  }
}
