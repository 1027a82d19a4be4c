import { emit } from "lanwarden";
import { assert, test } from "lanwarden/test";
import "lanwarden/policy/rogue-servers";
import { laptop, router } from "./devices.ts";

const offer = (server: string, segment = "lan") =>
  emit("dhcp_offer", { server, segment, client: laptop.mac, offered: "192.168.1.77", router: server, dns: [] });
const advertise = (mac: string, lifetime = 1800) =>
  emit("router_advertisement", {
    router: "fe80::1",
    mac,
    segment: "lan",
    lifetime,
    prefixes: ["2001:db8::/64"],
    dns: [],
  });

test("a second DHCP server and a second router are each mailed once", async (lan) => {
  for (const server of [router.ip, laptop.ip, laptop.ip]) offer(server);
  for (const mac of [router.mac, laptop.mac, laptop.mac]) advertise(mac);
  await lan.advance("1s");
  assert.like(lan.mails(), [
    { subject: /DHCP server 192.168.1.23 on lan/ },
    { subject: /IPv6 router 00:1b:63:00:00:01/ },
  ]);
});

test("with a list, being first does not count", {
  settings: { "options.Rogue.dhcp_servers": router.ip },
}, async (lan) => {
  offer(laptop.ip);
  offer(router.ip);
  await lan.advance("1s");
  assert.like(lan.notices(), [{ msg: /192.168.1.23/ }]);
});

test("it is quiet for each segment's own server, and for a router that is no default router", async (lan) => {
  offer(router.ip);
  offer("10.0.0.1", "guest");
  advertise(laptop.mac, 0);
  advertise(router.mac);
  await lan.advance("1s");
  assert.equal(lan.notices(), []);
});
