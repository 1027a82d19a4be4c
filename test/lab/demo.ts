// npm run demo: a LAN in a private namespace, a device that joins it, and the mail that this causes.
import { setTimeout } from "node:timers/promises";
import { buildAgent } from "./build.ts";
import { dhcpRequest } from "./frames.ts";
import { Lab } from "./lab.ts";
import { NO_LAB } from "./namespaces.ts";
import { eventually } from "./process.ts";

const RESIDENTS = [
  ["192.168.1.1", "24:a4:3c:5e:10:01", "router"],
  ["192.168.1.10", "00:11:32:8a:41:c7", "nas"],
  ["192.168.1.20", "00:80:77:3b:92:0e", "printer"],
  ["192.168.1.31", "a4:83:e7:12:6d:b9", "studio-macbook"],
  ["192.168.1.40", "5c:aa:fd:07:e3:52", "kitchen-speaker"],
  ["192.168.1.52", "6e:41:0b:9c:27:d4", "pixel-9"],
];
const NEWCOMER = ["192.168.1.77", "dc:a6:32:4f:18:aa", "raspberrypi"];

if (NO_LAB) {
  console.error(`The demo needs Linux with iproute2 and user namespaces; ${NO_LAB}`);
  process.exit(1);
}
buildAgent();
const lab = await Lab.create();
const interrupted = new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
const heading = (text: string) => console.log(`\n== ${text}\n`);

async function show() {
  heading("A private LAN of real kernel hosts. No packet reaches your own network.");
  const smtp = await lab.smtp();
  lab.join(...RESIDENTS.map(([ip, mac]) => ({ ip, mac })));

  console.log(`$ lanwarden run ${lab.cidr}`);
  const monitor = await lab.monitor([...smtp.settings, "--set", "control.listen=8420"]);
  await eventually(() => smtp.mails.length === 1);
  for (const [ip, , name] of [...RESIDENTS, [lab.address(2), "", "monitor"]]) await lab.run(["label", ip, name]);
  await lab.run(["approve", "monitor", ...RESIDENTS.slice(0, -1).map(([ip]) => ip)]);
  console.log(`$ lanwarden hosts\n${(await lab.run(["hosts"])).stdout}`);

  heading("A device joins, and asks for an address.");
  await setTimeout(1000);
  const [ip, mac, name] = NEWCOMER;
  lab.join({ ip, mac });
  await lab.inject();
  const joined = Date.now();
  await lab.inject(dhcpRequest(mac, ip, name));
  const mail = await eventually(() => smtp.mails[1]);
  console.log(
    `${mail.accepted - joined} ms later the mail server has this:\n\nSubject: ${mail.subject}\n\n${mail.text}`,
  );
  console.log(
    `$ lanwarden logs hosts --where event=new\n${(await lab.run(["logs", "hosts", "--where", "event=new"])).stdout}`,
  );

  if (!process.stdout.isTTY && !process.argv.includes("--stay")) return;
  const token = (await lab.run(["token"])).stdout.trim();
  heading("The web page is open on this machine's loopback, until Ctrl-C:");
  console.log(`http://127.0.0.1:${await lab.expose(8420)}/#token=${token}`);
  await monitor.ended;
}

try {
  await Promise.race([show(), interrupted]);
} finally {
  await lab.close();
}
process.exit();
