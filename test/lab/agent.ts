// The lab's hands inside a namespace.
//   relay FROM TO    passes connections on; each end is a port of loopback or a Unix socket
//   frames LINK      sends each line of stdin as a frame, in hex
//   tap LINK         prints the time and the hex of every frame
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { openPacketSocket } from "../../src/discovery/linux/frames.ts";
import { libc } from "../../src/discovery/linux/libc.ts";
import { Batch } from "../../src/discovery/linux/socket.ts";
import { linuxSystem } from "../../src/discovery/linux/system.ts";

const [job, first, second] = process.argv.slice(2);
const end = (text: string) => (text.includes("/") ? { path: text } : { host: "127.0.0.1", port: Number(text) });

if (job === "relay") {
  const server = createServer((inner) => {
    const outer = connect(end(second));
    for (const [a, b] of [
      [inner, outer],
      [outer, inner],
    ])
      a.on("error", () => b.destroy()).pipe(b);
  });
  server.listen(end(first), () => console.log("ready", server.address()?.port ?? ""));
} else if (job === "tap") {
  const socket = openPacketSocket();
  // struct sockaddr_ll: AF_PACKET, every protocol, the link's index.
  const address = Buffer.from("11000003".padEnd(40, "0"), "hex");
  address.writeInt32LE(
    linuxSystem()
      .links()
      .find(({ name }) => name === first).index,
    4,
  );
  libc.bind(socket.descriptor, address, address.length);
  const batch = new Batch(64, 1600, {});
  socket.receive(batch, (i) => console.log(Date.now() / 1000, batch.received(i).toString("hex")));
  console.log("ready");
} else {
  const system = linuxSystem();
  const socket = system.openFrames(
    system.links().find(({ name }) => name === first),
    () => {},
  );
  console.log("ready");
  for await (const line of createInterface(process.stdin)) await socket.send(Buffer.from(line, "hex"), 1);
  socket.close();
}
