// ZeroMQ's sockets, all with CURVE.
import { setTimeout } from "node:timers/promises";
import { type Readable, Router, type Socket, type Writable } from "zeromq";
import type { Settings } from "../../config/schema.ts";
import { causeOf, errorCode, Failure } from "../../errors.ts";
import { type KeyPair, toZ85 } from "../credentials.ts";

export type Tuning = Pick<Settings["cluster"], "high_water_mark" | "linger" | "max_frame">;

/** The manager's three ports follow each other. */
export const PORTS = { publish: 0, subscribe: 1, logs: 2 };

export const portOf = (address: string, offset: number): string =>
  address.replace(/\d+$/, (port) => String(Number(port) + offset));

function common({ high_water_mark, linger, max_frame }: Tuning, address: string) {
  // Without heartbeats of its own, a link across a partition stays open, and silent, for many minutes.
  const liveness = {
    heartbeatInterval: 2000,
    heartbeatTimeout: 8000,
    connectTimeout: 2000,
    reconnectInterval: 200,
    reconnectMaxInterval: 1000,
  };
  const marks = { sendHighWaterMark: high_water_mark, receiveHighWaterMark: high_water_mark };
  return {
    ...liveness,
    ...marks,
    linger: Math.round(linger * 1000),
    maxMessageSize: max_frame,
    ipv6: address.includes("["),
  };
}

/** A socket that only sends has no options for receiving, and the other way round. */
function configure<Kind extends Socket>(socket: Kind, options: object): Kind {
  return Object.assign(socket, Object.fromEntries(Object.entries(options).filter(([name]) => name in socket)));
}

export async function listenOn<Kind extends Socket>(
  create: new () => Kind,
  address: string,
  keys: KeyPair,
  tuning: Tuning,
): Promise<Kind> {
  const socket = configure(new create(), {
    ...common(tuning, address),
    curveServer: true,
    curveSecretKey: keys.secretKey,
    zapDomain: "lanwarden",
  });
  // A socket that has just been closed holds its port for a moment.
  for (let attempt = 0; ; attempt++) {
    try {
      await socket.bind(address);
      return socket;
    } catch (error) {
      if (errorCode(error) !== "EADDRINUSE" || attempt === 20) {
        socket.close();
        throw new Failure(`cannot listen on ${address}: ${causeOf(error)}`);
      }
      await setTimeout(50);
    }
  }
}

/** It connects again after a break, but not after a refusal or a frame that is too large: that takes a new socket. */
export function connectTo<Kind extends Socket>(
  create: new () => Kind,
  address: string,
  serverKey: string,
  keys: KeyPair,
  tuning: Tuning,
): Kind {
  const curve = { curveServerKey: serverKey, curvePublicKey: keys.publicKey, curveSecretKey: keys.secretKey };
  const socket = configure(new create(), { ...common(tuning, address), ...curve });
  socket.connect(address);
  return socket;
}

/** Closes a socket with what it still holds. */
export function discard(socket: Socket): void {
  if (!socket.closed) Object.assign(socket, { linger: 0 }).close();
}

/** A socket takes one send at a time. A message that finds no room is dropped: its sender repeats it, or times out. */
export function senderOf(socket: Socket & Writable): (parts: (string | Buffer)[]) => void {
  let last: Promise<unknown> = Promise.resolve();
  socket.sendTimeout = 0;
  return (parts) => {
    last = last.then(() => socket.send(parts)).catch(() => {});
  };
}

/** Until the socket is closed. `onFault` hears of what `take` throws. */
export async function receiveAll(
  socket: Socket & Readable,
  take: (parts: Buffer[]) => unknown,
  onFault: (error: unknown) => void,
): Promise<void> {
  while (!socket.closed) {
    const parts = await socket.receive().catch(() => undefined);
    try {
      if (parts) await take(parts);
    } catch (error) {
      onFault(error);
    }
  }
}

/** Decides which keys get into this process's listening sockets (ZAP, RFC 27). It must come before them. */
export async function guardSockets(admits: (publicKey: string, address: string) => boolean): Promise<Socket> {
  const handler = new Router({ linger: 0 });
  await handler.bind("inproc://zeromq.zap.01");
  const answer = ([route, gap, version, id, , address, , mechanism, key]: Buffer[]): Promise<void> => {
    const admitted = String(mechanism) === "CURVE" && key?.length === 32 && admits(toZ85(key), String(address));
    return handler.send([route, gap, version, id, admitted ? "200" : "400", "", "", ""] as Buffer[]);
  };
  void receiveAll(handler, answer, () => {});
  return handler;
}
