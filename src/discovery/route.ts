import { createSocket } from "node:dgram";
import { causeOf } from "../errors.ts";
import { formatIpv4 } from "../values/addr.ts";
import type { Link } from "./system.ts";

/** Why packets to this address cannot leave. Connecting a UDP socket looks up the route and sends nothing. */
export function routeTrouble(address: number, links: Link[]): Promise<string | undefined> {
  const socket = createSocket("udp4");
  return new Promise<string | undefined>((resolve) => {
    socket.on("error", (error) => resolve(causeOf(error)));
    socket.connect(9, formatIpv4(address), (error?: Error) => {
      if (error) return resolve(causeOf(error));
      // Routes outlive their link's carrier.
      const source = socket.address().address;
      const owners = links.filter(({ addresses }) => addresses.some(({ ip }) => ip === source));
      const [link] = owners.every(({ trouble }) => trouble) ? owners : [];
      resolve(link && `its route is through ${link.name}, and ${link.trouble}`);
    });
  }).finally(() => socket.close());
}
