import { Hosts, Notice, STOP } from "lanwarden";
import "lanwarden/policy/new-hosts";
import { assert, test } from "lanwarden/test";
import { device, laptop, nas } from "./devices.ts";

const phone = (n: number) => ({ mac: `da:a1:19:00:00:0${n}`, ip: `192.168.1.6${n}`, name: "Pixel-7" });

test("a newcomer's mail has its facts and how to approve it", async (lan) => {
  await lan.join(laptop);
  const text =
    /MAC: +00:1b:63:00:00:01\n.*Segment: +lan\n.*Seen by: +ARP\n.*Time: +2026-01-05 12:00:00 [-+]\d\d:\d\d\n.*lanwarden approve 00:1b/s;
  assert.like(lan.mails(), [{ subject: "[lanwarden] New host 192.168.1.23 (laptop, Apple, Inc.)", text }]);
});

test("a first sweep of 200 makes one mail, a later newcomer one, and a burst of 50 two", async (lan) => {
  Hosts.approveFrom(new Set([device(1).mac]));
  await lan.firstSweep(...Array.from({ length: 200 }, (_, i) => device(i + 1)));
  assert.like(lan.mails(), [
    { subject: /First sweep of 192.168.1.0\/24: 200 hosts$/, text: /192.168.1.200 .*1 of the 200 hosts is approved/s },
  ]);
  await lan.join(device(201));
  assert.equal(lan.mails().length, 1);
  await lan.join(...Array.from({ length: 50 }, (_, i) => device(i + 202)));
  assert.like(lan.mails(), [{ subject: /New host 192.168.1.202/ }, { subject: /49 notices/, text: /192.168.1.251/ }]);
});

test("seven randomised MACs with one name make seven rows and one mail, until a month has passed", {
  settings: { "discovery.interval": "1d", "discovery.down_after": "4d" },
}, async (lan) => {
  for (let n = 1; n <= 7; n++) await lan.join(phone(n));
  assert.like(lan.mails(), [{ subject: /Pixel-7, randomised MAC/ }]);
  assert.equal([lan.log("hosts").length, lan.log("notice").length], [7, 7]);
  await lan.advance("30d");
  await lan.join(phone(8));
  assert.equal(lan.mails().length, 1);
});

test("real MACs with one name are each mailed", async (lan) => {
  await lan.join(laptop, { ...nas, name: "laptop" });
  assert.equal(lan.mails().length, 2);
});

test("it is quiet for approved devices, by MAC or behind a router by address", async (lan) => {
  Hosts.approveFrom(new Set([laptop.mac, "10.0.0.9"]));
  await lan.join(laptop, { ip: "10.0.0.9" });
  assert.equal(lan.notices(), []);
});

test("a STOP above priority 10 keeps it from mail and log", async (lan) => {
  Notice.policy(() => STOP, { priority: 11 });
  await lan.join(laptop);
  assert.equal([lan.mails(), lan.log("notice")], [[], []]);
});

test("with email off it only logs", { settings: { "options.NewHosts.email": false } }, async (lan) => {
  await lan.join(laptop);
  assert.equal([lan.mails(), lan.log("notice").length], [[], 1]);
});

test("a device is approved by the command or by a list, but not by its address while it has a MAC", async (lan) => {
  Hosts.approveFrom(new Set([nas.mac.toUpperCase().replaceAll(":", "-"), device(99).ip]));
  await lan.join(laptop, nas, device(99));
  await lan.approve(laptop.mac);
  assert.equal(
    Hosts.all().map((host) => [host.approved, host.approved_by_policy]),
    [
      [true, true],
      [true, undefined],
      [false, undefined],
    ],
  );
});
