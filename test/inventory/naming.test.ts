import { expect, test } from "vitest";
import { editHosts, forgetHosts } from "../../src/control/hosts.ts";
import type { NameSource } from "../../src/protocol/sighting.ts";
import { ip, mac, Simulation } from "./simulation.ts";

const says = (lan: Simulation, source: NameSource, text: string) =>
  lan.see({ mac: mac(5), ip: ip(5), name: { source, text } });

test.for([
  ["with its name in its first frame", 0, 0, "phone"],
  ["when DNS answers", 0.4, 0.4, "tv.lan"],
  ["when DNS is dead", 30, 1, undefined],
] as const)("a newcomer is announced %s", async ([, delay, wait, name]) => {
  const lan = new Simulation();
  lan.dns.set(ip(5), "tv.lan");
  lan.dnsDelay = delay;
  if (delay === 0) says(lan, "dhcp", "phone");
  else lan.join(5);
  if (wait > 0) await lan.pass(wait - 0.01);
  // Were it stored now, a crash would leave it known without ever having been new.
  if (wait > 0) expect([lan.events, lan.store.hosts.devices(), lan.inventory.hosts()]).toEqual([[], [], []]);
  await lan.pass(0.02);
  expect(lan.events.map((event) => [event.name, event.payload.host.name])).toEqual([["host_new", name]]);
});

test("a name that comes late, or changes, is found and raises name_changed", async () => {
  const lan = new Simulation();
  lan.join(5);
  await lan.settle();
  lan.dns.set(ip(5), "tv.lan");
  await lan.pass("3min");
  expect(lan.told()).toEqual(["name_changed 10.0.0.5"]);
  lan.dns.set(ip(5), "radio.lan");
  await lan.pass("7h");
  expect([lan.told(), lan.host(ip(5)).name]).toEqual([["name_changed 10.0.0.5 tv.lan"], "radio.lan"]);
});

test("the more trusted source wins, and another spelling of one name is no change", async () => {
  const lan = new Simulation();
  says(lan, "netbios", "LAPTOP");
  await lan.settle();
  for (let turn = 0; turn < 10; turn++) {
    says(lan, "mdns", "laptop.local");
    says(lan, "dhcp", "Laptop");
    says(lan, "netbios", "OTHER");
  }
  expect([lan.told(), lan.host(ip(5)).name]).toEqual([[], "Laptop"]);
});

test("a device that renames itself without end makes a few events an hour", async () => {
  const lan = new Simulation();
  for (let turn = 0; turn < 1000; turn++) says(lan, "dhcp", `name${turn}`);
  expect(lan.told()).toHaveLength(5);
});

test("a label wins over what is learned, which is back when the label goes", async () => {
  const lan = new Simulation();
  says(lan, "dhcp", "esp-1");
  await lan.perform(editHosts, { hosts: [mac(5)], label: " Boiler " });
  says(lan, "dhcp", "esp-2");
  lan.see({ mac: mac(6), ip: ip(6), time: lan.now() + 1, name: { source: "dhcp", text: "boiler" } });
  expect(lan.told()).toEqual(["host_new 10.0.0.5", "host_edited 10.0.0.5", "host_new 10.0.0.6"]);
  for (const query of ["boiler", "ESP-2"]) expect(lan.host(query)).toMatchObject({ mac: mac(5), name: "Boiler" });
  await lan.perform(editHosts, { hosts: [mac(5)], label: "" });
  expect(lan.host(mac(5)).name).toBe("esp-2");
});

test.for(["left", "moved"])("a name stays with a device that has %s, not with its address", async (what) => {
  const lan = new Simulation({ interval: "10min" });
  lan.dns.set(ip(5), "laptop.lan");
  const laptop = lan.join(5);
  await lan.settle();
  laptop.ips = what === "moved" ? [ip(9)] : [];
  await lan.pass("1h");
  lan.join({ mac: mac(6), ips: [ip(5)] });
  await lan.pass("1h");
  if (what === "left") lan.restart();
  await lan.pass("1d");
  expect([lan.host(mac(5)).name, lan.host(mac(6)).name]).toEqual(["laptop.lan", undefined]);
  // After a week it is no leftover: the device has replaced the other.
  await lan.pass("7d");
  expect(lan.host(mac(6)).name).toBe("laptop.lan");
});

test("a forgotten device gets its own name again", async () => {
  const lan = new Simulation();
  lan.dns.set(ip(5), "laptop.lan");
  lan.join(5);
  await lan.settle();
  await lan.perform(forgetHosts, { hosts: ["laptop"] });
  await lan.pass("1min");
  expect([lan.told(), lan.host(ip(5)).name]).toEqual([["host_new 10.0.0.5"], "laptop.lan"]);
});
