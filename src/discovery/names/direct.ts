// Asks a host itself what it is called.
import { randomInt } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { decodeMdnsName, encodeMdnsQuery, MDNS_PORT } from "../../packets/mdns.ts";
import { decodeNetbiosName, encodeStatusQuery, NETBIOS_PORT } from "../../packets/netbios.ts";
import type { Clock } from "../../protocol/clock.ts";

export type DirectSource = "mdns" | "netbios";

const PROTOCOLS = {
  // From a port other than 5353 it is a legacy query, which is answered by unicast (RFC 6762, 6.7).
  mdns: { port: MDNS_PORT, encode: encodeMdnsQuery, decode: decodeMdnsName },
  netbios: {
    port: NETBIOS_PORT,
    encode: (_ip: string, id: number) => encodeStatusQuery(id),
    decode: decodeNetbiosName,
  },
};

export class DirectNames {
  /** Open only while a question is. */
  #socket: Socket | undefined;
  readonly #open = new Map<string, (reply?: Buffer) => void>();

  constructor(private readonly clock: Clock) {}

  ask(source: DirectSource, ip: string, seconds: number): Promise<string | undefined> {
    const { port, encode, decode } = PROTOCOLS[source];
    const id = randomInt(1, 65536);
    const key = `${ip} ${port} ${id}`;
    this.#socket ??= createSocket("udp4")
      .on("error", () => {})
      .on(
        "message",
        (reply, from) =>
          reply.length >= 2 && this.#open.get(`${from.address} ${from.port} ${reply.readUInt16BE()}`)?.(reply),
      );
    this.#socket.send(encode(ip, id), port, ip, () => {});
    return new Promise((resolve) => {
      const end = (reply?: Buffer): void => {
        cancel();
        this.#open.delete(key);
        if (this.#open.size === 0) this.#closeSocket();
        const name = reply && decode(reply, ip);
        resolve(typeof name === "string" ? name : undefined);
      };
      const cancel = this.clock.after(seconds, end);
      this.#open.set(key, end);
    });
  }

  cancel(): void {
    for (const end of this.#open.values()) end();
  }

  #closeSocket(): void {
    this.#socket?.close();
    this.#socket = undefined;
  }
}
