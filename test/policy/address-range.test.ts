import { assert, test } from "lanwarden/test";
import "lanwarden/policy/address-range";
import { device, laptop } from "./devices.ts";

const range = (count: number) => Array.from({ length: count }, (_, i) => ({ ...device(100 + i), mac: laptop.mac }));

test("a MAC that answers for a range makes one notice", async (lan) => {
  await lan.join(...range(40));
  await lan.advance("1h");
  assert.like(lan.notices(), [{ note: "AddressRange::One_MAC_For_Many" }]);
  assert.like(lan.mails(), [{ subject: /00:1b:63:00:00:01 answers for 16 or more addresses/ }]);
});

test("it is quiet for a few addresses, and for an approved device", async (lan) => {
  await lan.join(...range(3));
  await lan.approve(laptop.mac);
  await lan.join(...range(40));
  assert.equal(lan.notices(), []);
});
