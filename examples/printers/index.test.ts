import { assert, test } from "lanwarden/test";
import "./index.ts";

const brother = { mac: "00:80:77:00:00:01", ip: "192.168.5.10" };
const laptop = { mac: "00:1b:63:00:00:02", ip: "192.168.1.23" };
const settings = { "options.Printers.networks": ["192.168.5.0/24"] };

test("printers are logged once", async (lan) => {
  await lan.join({ ...brother, services: ["631/tcp"] }, { ...laptop, services: ["22/tcp"] });
  await lan.join({ ip: "10.0.0.9", services: ["515/tcp"] });
  lan.baseline("printers");
});

test("one outside the printers' networks is mailed", { settings }, async (lan) => {
  await lan.join(brother, laptop);
  assert.equal(lan.mails(), []);

  await lan.join({ mac: "00:80:77:00:00:03", ip: "192.168.1.77" });
  assert.like(lan.mails(), [{ subject: /printer 192.168.1.77 .* is outside 192.168.5.0\/24/ }]);
});
