import { connect } from "node:net";
import { errorCode } from "../../errors.ts";
import { formatIpv4 } from "../../values/addr.ts";
import { Limiter } from "../limiter.ts";
import type { Probe } from "./probe.ts";

export const CONNECTIONS = {
  /** Well within the usual limit of 1,024 descriptors. */
  atOnce: 512,
  /** Just short of when the kernel would send the SYN again, unseen by the rate cap. */
  seconds: 0.95,
};
const connections = new Limiter(CONNECTIONS.atOnce);

export type PortState = "open" | "closed" | "silent";

function knock(host: string, port: number): Promise<PortState> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: CONNECTIONS.seconds * 1000 });
    // No byte is ever sent: printers print what reaches some ports.
    socket.on("connect", () => {
      socket.resetAndDestroy();
      resolve("open");
    });
    socket.on("error", (error) => resolve(errorCode(error) === "ECONNREFUSED" ? "closed" : "silent"));
    socket.on("timeout", () => {
      socket.destroy();
      resolve("silent");
    });
  });
}

/** Resolves, with the promise of the port's state, once the connection has been started. */
export function tryPort(host: string, port: number): Promise<{ result: Promise<PortState> }> {
  return connections.start(() => knock(host, port));
}

/** A refusal proves life as well as a connection does. */
export function tcpProbe(ports: readonly number[], onAnswer: (address: number) => void): Probe {
  return {
    cost: ports.length,
    once: true,
    async send(addresses) {
      for (const address of addresses) {
        for (const port of ports) {
          const { result } = await tryPort(formatIpv4(address), port);
          void result.then((state) => state !== "silent" && onAnswer(address));
        }
      }
    },
    collect: () => connections.idle(),
  };
}
