import { assert, test } from "lanwarden/test";
import "lanwarden/policy/watched-hosts";
import { laptop, nas, router } from "./devices.ts";

const watching = { settings: { "options.Watched.hosts": [router.ip, "na*"] } };

test("a watched host is mailed when it goes down and when it is back", watching, async (lan) => {
  await lan.join(router, nas);
  await lan.leave(nas.mac);
  await lan.leave(router.mac);
  await lan.advance("3h");
  const down = { subject: /is down$/, text: /Last seen: +2026-01-05 12:00:00/ };
  assert.like(lan.mails(), [down, down]);
  await lan.join(nas);
  assert.like(lan.mails(), [{ subject: /192.168.1.5 .* is back after 3 h$/ }]);
});

test("it is quiet for other hosts, and for a short silence", watching, async (lan) => {
  await lan.join(laptop, nas);
  await lan.leave(laptop.mac);
  await lan.leave(nas.mac);
  await lan.advance("10min");
  await lan.join(nas);
  await lan.advance("1h");
  await lan.join(laptop);
  assert.equal(lan.notices(), []);
});
