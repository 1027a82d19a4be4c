// Finds hosts on a link without privileges: an empty datagram has the kernel send the ARP request,
// and its neighbour table shows the answer.
import { createSocket, type Socket } from "node:dgram";
import { errorCode } from "../../errors.ts";
import { type Clock, sleep } from "../../protocol/clock.ts";
import { formatIpv4, ipv4ToNumber } from "../../values/addr.ts";
import type { Target } from "../plan.ts";
import type { Link, Neighbour, System } from "../system.ts";
import type { Probe } from "./probe.ts";

const DISCARD_PORT = 9;
/** How long the table keeps an entry that gets no answer. */
export const ENTRY_SECONDS = 3.2;
/** Errors by which this machine itself stops a datagram. */
const BLOCKED = ["EPERM", "EACCES", "ENETUNREACH"];
/** A datagram that waits for ARP counts against its socket's buffer. */
const PER_SOCKET = 128;
/** Linux waits 5 s before it checks a stale entry, and then asks three times. */
const SETTLE_SECONDS = 9;

/** How many addresses each target may have in the table, which by default holds 1,024 for all links and programs. */
export const tableShare = (targets: Target[]): number =>
  Math.min(512, Math.ceil(768 / targets.filter(({ link, ranges }) => link && ranges.length > 0).length));

export interface NeighbourProbeOptions {
  system: System;
  link: Link;
  /** From `tableShare`. */
  share: number;
  clock: Clock;
  signal: AbortSignal;
  onAnswer(ip: string, mac: string): void;
}

export class NeighbourProbe implements Probe {
  /** The kernel asks a silent address three times. */
  readonly cost = 3;
  readonly #asked = new Set<string>();
  #sockets: Socket[] = [];
  #count = 0;
  #windowStart = 0;
  /** What the table held beforehand, which proves nothing where it does not track liveness. */
  #cached: Map<string, string> | undefined;
  readonly #confirmed = new Set<string>();
  #blocked: Error | undefined;
  #hasSent = false;

  constructor(private readonly options: NeighbourProbeOptions) {}

  async send(addresses: readonly number[]): Promise<void> {
    const { clock, signal, share } = this.options;
    this.#cached ??= new Map((await this.#read()).flatMap(({ ip, mac }) => (mac ? [[ip, mac]] : [])));
    for (const address of addresses) {
      if (this.#count >= share) {
        await sleep(clock, this.#windowStart + ENTRY_SECONDS - clock.elapsed(), signal);
        await this.collect();
        this.close();
      }
      if (signal.aborted) return;
      const ip = formatIpv4(address);
      if (!this.#asked.has(ip) && this.#count++ % PER_SOCKET === 0) this.#sockets.unshift(this.#open());
      this.#asked.add(ip);
      this.#windowStart = clock.elapsed();
      const mac = this.#cached.get(ip);
      if (mac) this.#confirm(ip, mac);
      else this.#sockets[0]?.send("", DISCARD_PORT, ip, this.#onSent);
    }
  }

  async collect(): Promise<void> {
    const { system, clock, signal } = this.options;
    // A firewall that lets nothing out would otherwise look like an empty network.
    if (this.#blocked && !this.#hasSent) throw this.#blocked;
    const deadline = clock.elapsed() + SETTLE_SECONDS;
    for (;;) {
      const open = (await this.#read()).filter(({ ip, mac }) => mac && this.#asked.has(ip) && !this.#confirmed.has(ip));
      for (const { ip, mac, state } of open) {
        if (system.tracksNeighbours ? state === "reachable" : this.#cached?.get(ip) !== mac)
          this.#answer(ip, mac as string);
      }
      if (!system.tracksNeighbours) return this.#ping(open.filter(({ ip }) => !this.#confirmed.has(ip)));
      if (!open.some(({ state }) => state === "pending") || clock.elapsed() > deadline || signal.aborted) return;
      await sleep(clock, 0.25, signal);
    }
  }

  close(): void {
    for (const socket of this.#sockets) socket.close();
    this.#sockets = [];
    this.#count = 0;
    this.#asked.clear();
    this.#confirmed.clear();
  }

  readonly #onSent = (error: Error | null): void => {
    if (error && BLOCKED.includes(errorCode(error) ?? "")) this.#blocked = error;
    else this.#hasSent = true;
  };

  #open(): Socket {
    return createSocket("udp4").on("error", () => {});
  }

  #answer(ip: string, mac: string): void {
    this.#confirmed.add(ip);
    this.options.onAnswer(ip, mac);
  }

  /** A cached entry is used without asking. But a host that refuses the datagram is there, and behind that MAC. */
  #confirm(ip: string, mac: string): void {
    const socket = this.#open().on("error", (error) => errorCode(error) === "ECONNREFUSED" && this.#answer(ip, mac));
    this.#sockets.push(socket);
    socket.connect(DISCARD_PORT, ip, (error?: Error) => error || socket.send("", this.#onSent));
  }

  async #ping(doubtful: Neighbour[]): Promise<void> {
    const macs = new Map(doubtful.map(({ ip, mac }) => [ipv4ToNumber(ip) as number, mac as string]));
    const pinger = this.options.system.openPinger?.((address) =>
      this.#answer(formatIpv4(address), macs.get(address) as string),
    );
    try {
      await pinger?.send([...macs.keys()]);
      await pinger?.collect();
    } finally {
      pinger?.close();
    }
  }

  async #read(): Promise<Neighbour[]> {
    return (await this.options.system.neighbours()).filter(({ link }) => link === this.options.link.name);
  }
}
