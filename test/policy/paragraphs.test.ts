import { Hosts } from "lanwarden";
import { listHosts } from "lanwarden/policy/paragraphs";
import { assert, test } from "lanwarden/test";
import { laptop } from "./devices.ts";

test("a name cannot add a line to a list", async (lan) => {
  await lan.join(laptop);
  assert.equal(listHosts(Hosts.all().map((host) => ({ ...host, name: "a\r\nb" }))).split("\n").length, 1);
});
