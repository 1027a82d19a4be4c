import { assert, test } from "lanwarden/test";
import "lanwarden/policy/known-hosts";
import { laptop } from "./devices.ts";

const slow = { settings: { "discovery.interval": "5min" } };

test("an address in use is logged once a day", slow, async (lan) => {
  await lan.join(laptop);
  await lan.advance("23h");
  assert.like(lan.log("known_hosts"), [{ host: laptop.ip, mac: laptop.mac }]);
  await lan.advance("2h");
  assert.equal(lan.log("known_hosts").length, 2);
});

test("one that has left is not logged again", slow, async (lan) => {
  await lan.join(laptop);
  await lan.leave(laptop.mac);
  await lan.advance("25h");
  assert.equal(lan.log("known_hosts").length, 1);
});
