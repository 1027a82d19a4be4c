// `lanwarden test` runs these, in the real sandbox and on a fake clock.
import { assert, test } from "lanwarden/test";
import "./local.ts";

const laptop = { mac: "00:1b:63:00:00:01", ip: "192.168.1.23", name: "laptop" };

test("a new device makes one mail", async (lan) => {
  await lan.join(laptop);
  assert.like(lan.mails(), [{ subject: /New host 192.168.1.23 \(laptop, Apple/ }]);

  await lan.leave(laptop.mac);
  await lan.advance("1d");
  await lan.join(laptop);
  assert.equal(lan.mails(), []);
});

test("an approved device makes none", async (lan) => {
  await lan.write("approved.csv", `mac,name\n${laptop.mac},laptop\n`);
  await lan.join(laptop);
  assert.equal(lan.mails(), []);
});
