import { assert, test } from "lanwarden/test";
import "lanwarden/policy/new-ports";
import { nas } from "./devices.ts";

test("a port that opens is mailed once, however it flaps", async (lan) => {
  for (const services of [["22/tcp"], ["22/tcp", "23/tcp"], ["22/tcp"], ["22/tcp", "23/tcp"]])
    await lan.join({ ...nas, services });
  assert.like(lan.mails(), [{ subject: /192.168.1.5 .* has opened port 23\/tcp$/ }]);
});

test("it is quiet about what was open at the first check", async (lan) => {
  await lan.join({ ...nas, services: ["22/tcp"] });
  await lan.join({ ...nas, services: ["22/tcp"] });
  assert.equal(lan.notices(), []);
});
