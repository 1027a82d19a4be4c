// The manager's sockets: the proxy that carries topics, and the intake of logs. It checks who each frame is from.
import { Pull, type Socket, XPublisher, XSubscriber } from "zeromq";
import { causeOf } from "../../errors.ts";
import { isSameSecret } from "../../web/token.ts";
import type { Invitation, Roster } from "../credentials.ts";
import { type Body, decodeFrame, encodeFrame, type Frame, MANAGER } from "../wire/frames.ts";
import { guardSockets, listenOn, PORTS, portOf, receiveAll, senderOf, type Tuning } from "../wire/sockets.ts";

/** The first byte of a subscription; with no more it is to everything. */
const SUBSCRIBE = Buffer.of(1);

export interface HubListener {
  frame(topic: string, frame: Frame, sender: Invitation): void;
  logs(frame: Frame): void;
  refuse(what: string): void;
}

export class Hub {
  invited = new Map<string, Invitation>();
  #sockets: Socket[] = [];
  #guard: Socket | undefined;
  #send: ReturnType<typeof senderOf> = () => {};

  constructor(
    private readonly address: string,
    private readonly roster: Roster,
    private readonly tuning: Tuning,
    private readonly listener: HubListener,
  ) {}

  async open(): Promise<void> {
    await this.readRoster();
    this.#guard = await guardSockets((key, address) => {
      // An invitation may be only a moment old.
      const admitted = this.roster.list().some(({ publicKey }) => publicKey === key);
      if (!admitted) this.listener.refuse(`a connection from ${address}: its key is not invited`);
      return admitted;
    });
    await this.#listen();
  }

  /** ZeroMQ cannot end one link, so after a revocation all are ended. The other nodes connect again. */
  async readRoster(): Promise<void> {
    const before = [...this.invited.values()];
    this.invited = new Map(this.roster.list().map((each) => [each.name, each]));
    if (before.every(({ name, publicKey }) => this.invited.get(name)?.publicKey === publicKey)) return;
    for (const socket of this.#sockets) Object.assign(socket, { linger: 0 }).close();
    await this.#listen();
  }

  send(topic: string, body: Body, from = MANAGER): void {
    this.#send([topic, encodeFrame(from, body)]);
  }

  close(): void {
    for (const socket of this.#sockets) socket.close();
    this.#guard?.close();
  }

  async #listen(): Promise<void> {
    const { listener } = this;
    const listen = <Kind extends Socket>(kind: new () => Kind, port: number): Promise<Kind> =>
      listenOn(kind, portOf(this.address, port), this.roster.keys, this.tuning);
    const [inward, outward, logs] = await Promise.all([
      listen(XSubscriber, PORTS.publish),
      listen(XPublisher, PORTS.subscribe),
      listen(Pull, PORTS.logs),
    ]);
    this.#sockets = [inward, outward, logs];
    this.#send = senderOf(outward);
    await inward.send(SUBSCRIBE);
    const onFault = (error: unknown): void => listener.refuse(`a frame: ${causeOf(error)}`);
    void receiveAll(outward, () => {}, onFault);
    void receiveAll(inward, (parts) => listener.frame(String(parts[0]), ...this.#verify(parts)), onFault);
    void receiveAll(logs, (parts) => listener.logs(this.#verify(parts)[0]), onFault);
  }

  #verify([, json, password = Buffer.of()]: Buffer[]): [Frame, Invitation] {
    const frame = decodeFrame(json);
    if (typeof frame === "string") throw new Error(frame);
    const sender = this.invited.get(frame.from) ?? this.roster.list().find(({ name }) => name === frame.from);
    if (!sender || !isSameSecret(String(password), sender.password))
      throw new Error(`it claims to be from ${frame.from}, without that node's password`);
    return [frame, sender];
  }
}
