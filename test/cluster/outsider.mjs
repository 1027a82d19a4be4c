// A program that takes part in a cluster with a ZeroMQ library alone. It prints each event that it hears,
// and sends each line of its stdin, which is JSON of a topic and a frame.
import { createInterface } from "node:readline";
import { Publisher, Subscriber } from "zeromq";

const ticket = JSON.parse(Buffer.from(process.argv[2].slice("lw1_".length), "base64url"));
const curve = { curveServerKey: ticket.serverKey, curvePublicKey: ticket.publicKey, curveSecretKey: ticket.secretKey };
const [outward, inward] = [new Publisher(curve), new Subscriber(curve)];
outward.connect(ticket.address);
inward.connect(ticket.address.replace(/\d+$/, (port) => Number(port) + 1));
inward.subscribe("lanwarden.doors.", "control.all.");

createInterface(process.stdin).on("line", (line) => {
  const [topic, frame] = JSON.parse(line);
  void outward.send([topic, JSON.stringify({ v: 1, from: ticket.name, ...frame }), ticket.password]);
});
for await (const [topic, frame] of inward) console.log(String(topic), String(frame));
