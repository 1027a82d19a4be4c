import { expect, test } from "vitest";
import { listChanges, listStays } from "../../src/control/history.ts";
import { DAY, HOUR, ip, mac, Simulation, START } from "../inventory/simulation.ts";

const named = (text: string) => ({ name: { source: "dhcp" as const, text } });

/** Each stay as its MAC's last octet, its address and its hours. */
async function stays(lan: Simulation, question: object = {}) {
  const hour = (time?: number) => (time === undefined ? "now" : Math.round((time - START) / HOUR));
  return (await lan.perform(listStays, question)).map(
    (stay) => `${stay.mac?.slice(-1)} ${stay.ip} ${hour(stay.since)}-${hour(stay.until)}`,
  );
}

/** A laptop has 10.0.0.5 for two hours, a phone has it later, and then the laptop is back elsewhere. */
async function story() {
  const lan = new Simulation();
  const laptop = lan.join({ mac: mac(1), ips: [ip(5)] });
  lan.see({ mac: mac(1), ...named("laptop.example.org") });
  await lan.pass("2h");
  lan.leave(laptop);
  await lan.pass("2h");
  lan.join({ mac: mac(2), ips: [ip(5)] });
  await lan.pass("2h");
  lan.see({ mac: mac(1), method: "dhcp", ...named("work") });
  await lan.pass(3);
  lan.see({ mac: mac(1), ip: ip(6), method: "mdns" });
  lan.join({ mac: mac(1), ips: [ip(6)] });
  await lan.pass("2h");
  return lan;
}

test("tells who had an address when, and which addresses a device has had", async () => {
  const lan = await story();
  const at = (hour: number) => ({ since: START + hour * HOUR, until: START + hour * HOUR });
  expect(await stays(lan, { host: ip(5) })).toEqual(["1 10.0.0.5 0-2", "2 10.0.0.5 4-now"]);
  expect(await stays(lan, { host: ip(5), ...at(1) })).toEqual(["1 10.0.0.5 0-2"]);
  expect(await stays(lan, { host: ip(5), ...at(3) })).toEqual([]);
  expect(await stays(lan, { host: ip(5), ...at(6) })).toEqual(["2 10.0.0.5 4-now"]);
  for (const host of ["001B.6300.0001", "WORK", "laptop", "laptop.example.org"])
    expect(await stays(lan, { host })).toEqual(["1 10.0.0.5 0-2", "1 10.0.0.6 6-now"]);
  expect(await lan.perform(listStays, { host: "work" })).toMatchObject([{ method: "arp" }, { method: "mdns" }]);
  await expect(stays(lan, { host: "lap" })).rejects.toThrow('no host is known as "lap"');
});

test("lists changes by device or by address, the newest within the limit", async () => {
  const lan = await story();
  const events = async (question: object) => (await lan.perform(listChanges, question)).map(({ event }) => event);
  expect(await events({ host: mac(1) })).toEqual(["new", "down", "name_changed", "up", "ip_changed"]);
  expect(await events({ host: ip(6) })).toEqual(["ip_changed"]);
  expect(await events({ host: ip(5), until: START + 5 * HOUR, limit: 2 })).toEqual(["new", "mac_changed"]);
});

test("a stay ends when its address was last used, not when that was noticed", async () => {
  const lan = new Simulation();
  const server = lan.join({ mac: mac(1), ips: [ip(5)] });
  lan.see({ mac: mac(1), ip: "2001:db8::1" });
  await lan.pass("2h");
  server.ips = [ip(6)];
  lan.restart(10 * HOUR);
  await lan.pass("2d");
  expect(await stays(lan)).toEqual(["1 10.0.0.5 0-2", "1 2001:db8::1 0-0", "1 10.0.0.6 12-now"]);
});

test("a restart adds no stay, but more than a day without watching is no part of one", async () => {
  const lan = new Simulation();
  lan.join(1);
  for (let run = 0; run < 5; run++) await lan.pass("1h").then(() => lan.restart(HOUR));
  expect(await stays(lan)).toEqual(["1 10.0.0.1 0-now"]);
  lan.restart(3 * DAY);
  expect(await stays(lan)).toEqual(["1 10.0.0.1 0-9"]);
  expect(await stays(lan, { since: START + DAY })).toEqual([]);
  await lan.pass("1h");
  expect(await stays(lan)).toEqual(["1 10.0.0.1 0-9", "1 10.0.0.1 82-now"]);
});

test("a device that never shows an address has a stay without one", async () => {
  const lan = new Simulation({}, { recorded: true });
  for (let minute = 0; minute < 60; minute++) await lan.pass("1min").then(() => lan.see({ mac: mac(1) }));
  await lan.pass("1h");
  expect(await stays(lan)).toEqual(["1 undefined 0-1"]);
});
