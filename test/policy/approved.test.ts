import { Hosts } from "lanwarden";
import { approveFrom, isApproved, listHosts } from "lanwarden/policy/approved";
import { assert, test } from "lanwarden/test";
import { device, laptop, nas } from "./devices.ts";

test("a device is approved by the command or by a list, but not by its address while it has a MAC", async (lan) => {
  approveFrom(new Set([nas.mac, device(99).ip]));
  await lan.join(laptop, nas, device(99));
  await lan.approve(laptop.mac);
  assert.equal(Hosts.all().map(isApproved), [true, true, false]);
});

test("a name cannot add a line to a list", async (lan) => {
  await lan.join(laptop);
  assert.equal(listHosts(Hosts.all().map((host) => ({ ...host, name: "a\r\nb" }))).split("\n").length, 1);
});
