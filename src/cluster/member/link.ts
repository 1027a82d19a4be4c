// A node's or an agent's link to the manager's proxy. It answers each pulse with a heartbeat.
import { randomUUID } from "node:crypto";
import { Publisher, Subscriber } from "zeromq";
import { causeOf } from "../../errors.ts";
import type { Clock } from "../../protocol/clock.ts";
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
import { connectTo, PORTS, portOf, receiveAll, senderOf, type Tuning } from "../wire/sockets.ts";

export interface LinkListener {
  report(): NodeReport | AgentReport;
  /** Whether it has yet to be greeted by this run of the manager, and so says hello. */
  isStranger?(): boolean;
  /** `isNewRun` is set for the first pulse of each run of the manager. */
  frame(topic: string, frame: Frame, isNewRun: boolean): void;
  fault(message: string): void;
}

export class Link {
  /** When the manager was last heard, in elapsed seconds. */
  heardAt = -Infinity;
  readonly #session = randomUUID();
  readonly #inward: Subscriber;
  readonly #outward: Publisher;
  readonly #send: ReturnType<typeof senderOf>;
  #managerSession: string | undefined;

  constructor(
    private readonly ticket: Ticket,
    tuning: Tuning,
    topics: string[],
    private readonly clock: Clock,
    private readonly listener: LinkListener,
  ) {
    const { address, serverKey } = ticket;
    this.#outward = connectTo(Publisher, portOf(address, PORTS.publish), serverKey, ticket, tuning);
    this.#inward = connectTo(Subscriber, portOf(address, PORTS.subscribe), serverKey, ticket, tuning);
    this.#send = senderOf(this.#outward);
    this.#inward.subscribe(TOPICS.everyone, ...topics);
    void receiveAll(
      this.#inward,
      (parts) => this.#take(parts),
      (error) => listener.fault(causeOf(error)),
    );
  }

  subscribe(topic: string): void {
    this.#inward.subscribe(topic);
  }

  send(body: Body, topic = TOPICS.manager): void {
    this.#send([topic, encodeFrame(this.ticket.name, body), this.ticket.password]);
  }

  close(): void {
    this.#inward.close();
    this.#outward.close();
  }

  #take([topic, json]: Buffer[]): void {
    const { clock, listener } = this;
    const frame = decodeFrame(json);
    if (typeof frame === "string") throw new Error(`a frame from the manager cannot be read: ${frame}`);
    if (frame.kind !== "pulse") return listener.frame(String(topic), frame, false);
    const isNewRun = frame.session !== this.#managerSession;
    [this.#managerSession, this.heardAt] = [frame.session, clock.elapsed()];
    const kind = isNewRun || listener.isStranger?.() ? "hello" : "heartbeat";
    this.send({ kind, session: this.#session, time: clock.now(), echo: frame.time, report: listener.report() });
    listener.frame(String(topic), frame, isNewRun);
  }
}
