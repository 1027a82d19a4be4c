import { assert, test } from "lanwarden/test";
import "lanwarden/policy/reminders";
import { laptop, nas } from "./devices.ts";

const brisk = { settings: { "options.Reminders": { after: "1h", every: "4h" } } };

test("it lists the unapproved once in each period", brisk, async (lan) => {
  await lan.join(laptop, nas);
  await lan.approve(nas.mac);
  await lan.advance("55min");
  assert.equal(lan.mails(), []);
  await lan.advance("4h");
  assert.like(lan.mails(), [{ subject: /1 device is still not approved/, text: /192.168.1.23/ }]);
  await lan.advance("30min");
  assert.equal(lan.mails().length, 1);
});

test("it is quiet when all are approved or long gone", {
  settings: { "options.Reminders": { after: "2h", every: "1h" } },
}, async (lan) => {
  await lan.join(laptop, nas);
  await lan.approve(nas.mac);
  await lan.leave(laptop.mac);
  await lan.advance("5h");
  assert.equal(lan.notices(), []);
});
