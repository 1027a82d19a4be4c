import { expect, test } from "vitest";
import { read } from "./harness.ts";

const [A, B, C] = ["00:1b:63:0a:0b:01", "00:1b:63:0a:0b:02", "00:1b:63:0a:0b:03"];
const _ = undefined;

async function rowsOf(text: string, wanted: string) {
  const { rows, problems } = await read("list", text, wanted);
  expect(problems).toEqual([]);
  return rows;
}

test("dnsmasq: absent names, endless leases and IPv6", async () => {
  const text = `1774000000 ${A} 10.0.0.1 printer 01:${A}\n0 ${B} 10.0.0.2 * *\nduid 00:01:00:01\n1774000000 123456789012 2001:db8::5 phone 00:01\n`;
  expect(await rowsOf(text, "ip:addr mac:mac? name? expires:time?")).toEqual([
    ["10.0.0.1", A, "printer", 1774000000],
    ["10.0.0.2", B, _, _],
    ["2001:db8::5", _, "phone", 1774000000],
  ]);
  expect(await rowsOf(text, "mac:mac")).toEqual([[A], [B]]);
});

test("dhcpd: the last lease of an address and the active lease of a device win", async () => {
  const text = `# written by isc-dhcp
lease 10.0.0.1 { hardware ethernet ${C}; binding state active; }
lease 10.0.0.1 {
  ends 6 2026/03/14 10:30:00;
  binding state active;
  next binding state free;
  hardware ethernet ${A};
  uid "\\001}\\"";
  client-hostname "Zo\\303\\253 } #1";
  on expiry { set x = "1"; }
}
lease 10.0.0.2 { ends epoch 1774000000; # a comment
  binding state active; hardware ethernet ${B}; }
lease 10.0.0.9 { ends never; binding state free; hardware ethernet ${A}; }
`;
  expect(await rowsOf(text, "mac:mac ip:addr name? state expires:time?")).toEqual([
    [A, "10.0.0.1", "Zoë } #1", "active", 1773484200],
    [B, "10.0.0.2", _, "active", 1774000000],
  ]);
});

test("Kea: the last row wins, no lifetime removes, and its own column names work", async () => {
  const text = `address,hwaddr,client_id,valid_lifetime,expire,subnet_id,hostname,state
10.0.0.1,${C},,3600,1774000000,1,old,0\n10.0.0.1,${A},,3600,1774003600,7,a&#x2cb.,0
10.0.0.2,${B},,3600,1774000000,1,b,0\n10.0.0.2,${B},,0,1774000000,1,b,0\n`;
  expect(await rowsOf(text, "ip:addr mac:mac name last_seen:time state")).toEqual([
    ["10.0.0.1", A, "a,b", 1774000000, "active"],
  ]);
  expect(await rowsOf(text, "address:addr hwaddr:mac subnet_id:count")).toEqual([["10.0.0.1", A, 7]]);
});

test("ethers: an address or a name", async () => {
  expect(await rowsOf(`# hosts\n0:1b:63:a:b:1\t10.0.0.1\n${B}  nas # cellar\n+\n`, "mac:mac ip:addr? name?")).toEqual([
    [A, "10.0.0.1", _],
    [B, _, "nas"],
  ]);
});

test("arpwatch: the newest pair wins", async () => {
  const text = `0:1b:63:a:b:1\t10.0.0.1\t1774000300\t\teth0\n${A}\t10.0.0.9\t1774000100\told\n${B}\t10.0.0.1\t1774000200\tb\n`;
  expect(await rowsOf(text, "mac:mac ip:addr? name? interface?")).toEqual([
    [B, _, "b", _],
    [A, "10.0.0.1", _, "eth0"],
  ]);
});

test.for(["devMac,devName,devLastIP,devOwner", "dev_MAC,dev_Name,dev_LastIP,dev_Owner"])(
  "NetAlertX: %s",
  async (header) => {
    const text = `${header}\nInternet,Internet,192.0.2.1,\n${A},TV,10.0.0.1,None\nfa:ce:00:00:00:01,(name not found),10.9.0.1,Ann\n`;
    expect(await rowsOf(text, "ip:addr mac:mac? name? owner?")).toEqual([
      ["10.0.0.1", A, "TV", _],
      ["10.9.0.1", _, _, "Ann"],
    ]);
  },
);

test("nmap: no hints, no hosts that are down, no entities and no closing tag", async () => {
  const text = `<?xml version="1.0"?><!DOCTYPE nmaprun [<!ENTITY e "expanded">]><nmaprun>
<hosthint><status state="up"/><address addr="10.0.0.7" addrtype="ipv4"/></hosthint>
<host><status state="up"/><address addr="10.0.0.1" addrtype="ipv4"/><address addr="${A}" addrtype="mac" vendor="A &amp; B"/></host>
<host><status state="down"/><address addr="10.0.0.2" addrtype="ipv4"/></host>
<host><status state="up"/><address addr="10.9.0.1" addrtype="ipv4"/><hostnames><hostname name="&e;"/></hostnames></host>
<host><status state="up"/><address addr="10.0.`;
  expect(await rowsOf(text, "ip:addr mac:mac? vendor? name?")).toEqual([
    ["10.0.0.1", A, "A & B", _],
    ["10.9.0.1", _, _, "&e;"],
  ]);
});

test("arp-scan: banners and remarks are left out", async () => {
  const text = `Interface: eth0, type: EN10MB\nStarting arp-scan 1.10.0\n10.0.0.1\t${A}\tApple, Inc. (DUP: 2)\n10.0.0.2\t${B} (${C})\t(Unknown)\n\n2 packets received\n`;
  expect(await rowsOf(text, "ip:addr mac:mac vendor?")).toEqual([
    ["10.0.0.1", A, "Apple, Inc."],
    ["10.0.0.2", B, _],
  ]);
});

test("networks.cfg", async () => {
  expect(await rowsOf("# local\n10.0.0.0/8   Hall #2 # ours\n[2001:db8::]/32\n", "net:subnet description?")).toEqual([
    ["10.0.0.0/8", "Hall #2"],
    ["2001:db8::/32", _],
  ]);
});
