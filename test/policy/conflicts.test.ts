import { assert, test } from "lanwarden/test";
import "lanwarden/policy/conflicts";
import { laptop, nas, router } from "./devices.ts";

const guarded = { settings: { "options.Conflicts.gateways": [router.ip] } };

test("a thousand alternations make one notice, and a third MAC still alerts", async (lan) => {
  await lan.join(laptop, { ...nas, ip: laptop.ip });
  await lan.advance("500min");
  assert.like(lan.notices(), [{ note: "Conflicts::Address_Conflict" }]);
  assert.like(lan.mails(), [{ subject: /both use 192.168.1.23$/, text: /lanwarden merge/ }]);
  await lan.join({ ...router, ip: laptop.ip });
  await lan.advance("5min");
  assert.ok(lan.mails().some(({ subject }) => subject.includes(router.mac)));
});

test("a fight over the gateway's address makes one notice a day", guarded, async (lan) => {
  await lan.join(router);
  await lan.join({ ...laptop, ip: router.ip });
  await lan.advance("3h");
  assert.like(lan.notices(), [{ note: "Conflicts::Gateway_MAC_Changed" }]);
  assert.like(lan.mails(), [{ subject: /gateway 192.168.1.1 has changed its MAC from 00:00:0c:00:00:03 to 00:1b:63/ }]);
  await lan.advance("1d");
  assert.equal(lan.mails().length, 1);
});

test("it is quiet when a lease passes to another device", guarded, async (lan) => {
  await lan.join(router, laptop);
  await lan.leave(laptop.mac);
  await lan.advance("1h");
  await lan.join({ ...nas, ip: laptop.ip });
  await lan.advance("1h");
  assert.equal(lan.notices(), []);
});
