import { assert, test } from "lanwarden/test";
import "./index.ts";

test("only a listed vendor raises the notice", async (lan) => {
  await lan.join({ mac: "b8:27:eb:00:00:01", ip: "192.168.1.50" }, { mac: "00:1b:63:00:00:02", ip: "192.168.1.51" });
  assert.like(lan.notices(), [{ note: "Example::Listed_Vendor", host: { ip: "192.168.1.50" } }]);
});
