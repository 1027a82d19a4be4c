import { assert, test } from "lanwarden/test";
import "lanwarden/policy/daily-digest";
import { laptop, nas, router } from "./devices.ts";

test("it tells the day's changes at its hour", { start: "2026-01-05 06:00" }, async (lan) => {
  await lan.firstSweep(router, nas);
  await lan.join(laptop);
  await lan.leave(nas.mac);
  await lan.advance("119min");
  assert.equal(lan.mails(), []);
  await lan.advance("2min");
  const text = /2 of 3 known hosts are up.*New:\n +192.168.1.23 .*Gone:\n +192.168.1.5 /s;
  assert.like(lan.mails(), [{ subject: /Daily digest: 1 new, 1 gone$/, text }]);
});

test("it is quiet on a day when a host only left and came back", { start: "2026-01-05 06:00" }, async (lan) => {
  await lan.firstSweep(router, nas);
  await lan.leave(nas.mac);
  await lan.advance("1h");
  await lan.join(nas);
  await lan.advance("2h");
  assert.equal(lan.notices(), []);
});
