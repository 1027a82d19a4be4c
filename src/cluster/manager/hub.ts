// The manager's sockets: the proxy that carries topics, and the intake of logs. It checks who each frame is from.
import { Pull, type Socket, XPublisher, XSubscriber } from "zeromq";
import { causeOf } from "../../errors.ts";
import { isSameSecret } from "../../web/token.ts";
import type { Invitation, Roster } from "../credentials.ts";
import { type Body, decodeFrame, encodeFrame, type Frame, MANAGER } from "../wire/frames.ts";
import { discard, guardSockets, listenOn, PORTS, portOf, receiveAll, senderOf, type Tuning } from "../wire/sockets.ts";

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
  /** The keys that have been let into these sockets. */
  readonly #admitted = new Set<string>();
  #opening: Promise<void> | undefined;
  #isClosed = false;
  #send: ReturnType<typeof senderOf> = () => {};

  constructor(
    private readonly address: string,
    private readonly roster: Roster,
    private readonly tuning: Tuning,
    private readonly listener: HubListener,
  ) {}

  async open(): Promise<void> {
    this.#guard = await guardSockets((key, address) => {
      // An invitation may be only a moment old.
      const admitted = this.#list().some(({ publicKey }) => publicKey === key);
      if (admitted) this.#admitted.add(key);
      else this.listener.refuse(`a connection from ${address}: its key is not invited`);
      return admitted;
    });
    await this.readRoster();
  }

  /** ZeroMQ cannot end one link, so after a revocation all are ended. The other nodes connect again.
   * It throws if it cannot listen, and tries again at the next call. */
  async readRoster(): Promise<void> {
    if (this.#isClosed) return this.close();
    this.invited = new Map(this.#list().map((each) => [each.name, each]));
    const keys = new Set([...this.invited.values()].map(({ publicKey }) => publicKey));
    if (this.#opening || (this.#sockets.length > 0 && [...this.#admitted].every((key) => keys.has(key)))) return;
    for (const socket of this.#sockets.splice(0)) discard(socket);
    this.#admitted.clear();
    this.#opening = this.#listen().finally(() => (this.#opening = undefined));
    await this.#opening;
  }

  send(topic: string, body: Body, from = MANAGER): void {
    this.#send([topic, encodeFrame(from, body)]);
  }

  close(): void {
    this.#isClosed = true;
    for (const socket of this.#sockets) socket.close();
    this.#guard?.close();
  }

  #list(): Invitation[] {
    return this.roster.list((error) => this.listener.refuse(`an invitation: ${causeOf(error)}`));
  }

  async #listen(): Promise<void> {
    const { listener } = this;
    const listen = <Kind extends Socket>(kind: new () => Kind, port: number): Promise<Kind> =>
      listenOn(kind, portOf(this.address, port), this.roster.keys, this.tuning);
    const binding = [
      listen(XSubscriber, PORTS.publish),
      listen(XPublisher, PORTS.subscribe),
      listen(Pull, PORTS.logs),
    ] as const;
    const bound = (await Promise.allSettled(binding)).flatMap((each) =>
      each.status === "fulfilled" ? each.value : [],
    );
    if (this.#isClosed || bound.length < binding.length) for (const socket of bound) discard(socket);
    if (this.#isClosed) return;
    const [inward, outward, logs] = await Promise.all(binding);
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
    const sender = this.invited.get(frame.from) ?? this.#list().find(({ name }) => name === frame.from);
    if (!sender || !isSameSecret(String(password), sender.password))
      throw new Error(`it claims to be from ${frame.from}, without that node's password`);
    return [frame, sender];
  }
}
