import { Input } from "lanwarden";
import { readIntel } from "lanwarden/policy/intel";
import { assert, test } from "lanwarden/test";

readIntel("intel.dat");
Input.options({ source: "intel.cfg" });

const HEADER = "#fields\tindicator\tindicator_type\tmeta.source\tmeta.desc\tmeta.do_notice\n";
const feed = (...rows: string[]): string => HEADER + rows.map((row) => `${row.replaceAll(" ", "\t")}\n`).join("");
const laptop = { mac: "00:1b:63:00:00:01", ip: "192.168.1.23", name: "Kali" };

test("addresses, subnets, MACs and names match, once", async (lan) => {
  await lan.write(
    "intel.dat",
    feed(
      "192.168.1.23 Intel::ADDR one - -",
      "192.168.0.0/16 Intel::SUBNET two - F",
      "192.168.1.0/24 Intel::SUBNET three - F",
      "00-1B-63-00-00-01 Intel::MAC one stolen T",
      "KALI Intel::DOMAIN one - F",
      "kali Intel::USER_NAME one - T",
    ),
  );
  await lan.join(laptop, { mac: "00:1b:63:00:00:02", ip: "10.0.0.1", name: "kali.example.org" });
  await lan.approve(laptop.mac);
  assert.like(lan.log("intel"), [
    { "seen.indicator": laptop.ip, matched: ["Intel::ADDR", "Intel::SUBNET"], sources: ["one", "three", "two"] },
    { "seen.indicator": laptop.mac, "seen.where": "Host::IN_MAC", matched: ["Intel::MAC"] },
    { "seen.indicator": "Kali", "seen.indicator_type": "Intel::DOMAIN" },
  ]);
  assert.like(lan.notices(), [{ note: "Intel::Notice", sub: "one: stolen", host: { mac: laptop.mac } }]);
});

test("a new indicator matches a known host, and a removed one no longer does", async (lan) => {
  await lan.join(laptop);
  await lan.write("intel.dat", feed("192.168.1.0/24 Intel::SUBNET a - F", "192.168.1.0/24 Intel::SUBNET b - F"));
  await lan.write("intel.dat", feed("192.168.1.0/24 Intel::SUBNET b - F"));
  await lan.write("intel.dat", feed());
  await lan.join({ mac: "00:1b:63:00:00:02", ip: "192.168.1.24" });
  assert.like(lan.log("intel"), [{ sources: ["a", "b"] }, { sources: ["b"] }]);
});

test("a host's new address and name match", async (lan) => {
  await lan.write("intel.dat", feed("192.168.1.66 Intel::ADDR a - F", "evil Intel::DOMAIN a - F"));
  await lan.join(laptop);
  await lan.join({ ...laptop, ip: "192.168.1.66", name: "evil" });
  assert.equal(
    lan
      .log("intel")
      .map((row) => row["seen.indicator"])
      .sort(),
    ["192.168.1.66", "evil"],
  );
});

test("bad indicators give one warning, and the rest load", async (lan) => {
  const bad = Array.from({ length: 500 }, (_, i) => `10.0.0.${256 + i} Intel::ADDR a - F`);
  await lan.write("intel.dat", feed("10.0.0.1 Intel::ADRR a - F", ...bad, "kali Intel::DOMAIN a - F"));
  assert.like(lan.reports(), [{ level: "warning", message: /intel.dat: 501 rows skipped.*"Intel::ADRR" is no type/ }]);
  await lan.join(laptop);
  assert.equal(lan.log("intel").length, 1);
});

test("a file that is added to Intel::files while running is read", async (lan) => {
  await lan.write("intel.cfg", "Intel::files nowhere.dat\n");
  assert.like(lan.reports(), [{ location: /site\/nowhere.dat/, message: /no such file/ }]);
});
