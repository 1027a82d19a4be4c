import { readFileSync } from "node:fs";

/** The next hops of this machine's IPv4 default routes. Only Linux tells them. */
export function defaultGateways(): string[] {
  try {
    const routes = readFileSync("/proc/net/route", "latin1").matchAll(/^\S+\t0{8}\t(?!0{8})([\dA-F]{8})\t/gm);
    return [...routes].map(([, hex]) =>
      Buffer.from(hex as string, "hex")
        .reverse()
        .join("."),
    );
  } catch {
    return [];
  }
}
