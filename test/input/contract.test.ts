// What holds for every reader.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { runPass } from "../../src/input/pass.ts";
import { InputError } from "../../src/input/reader.ts";
import { BUILT_IN_READERS, recognise } from "../../src/input/readers/index.ts";
import { newHome, SEEDED } from "../support.ts";
import { columns, database, open, read } from "./harness.ts";

type Device = [ip: string, mac: string, name: string];

interface Format {
  file?: string;
  write(devices: Device[]): string | Buffer;
  /** The columns to ask for, and what they hold for a device. By default `ip` and `mac`. */
  wanted?: string;
  row?(device: Device): unknown[];
  /** Only by being named is the reader chosen. */
  named?: boolean;
}

const lines = (header: string, line: (device: Device) => string) => (devices: Device[]) =>
  header + devices.map((device) => `${line(device)}\n`).join("");
const object = ([ip, mac, name]: Device) => JSON.stringify({ ip, mac, name });
const joined = (separator: string) => (device: Device) => device.join(separator);

const FORMATS: Record<keyof typeof BUILT_IN_READERS, Format> = {
  ascii: { write: lines("#separator \\x09\n#fields\tip\tmac\tname\n", joined("\t")) },
  csv: { write: lines("ip,mac,name\n", joined(",")) },
  tsv: { write: lines("ip\tmac\tname\n", joined("\t")), named: true },
  json: { write: (devices) => `[\n${devices.map(object).join(",\n")}\n]\n` },
  jsonl: { write: lines("", object) },
  yaml: { file: "list.yaml", write: lines("", ([ip, mac, name]) => `- ip: ${ip}\n  mac: ${mac}\n  name: ${name}`) },
  sqlite: {
    write: (devices) =>
      database(
        `CREATE TABLE t (ip, mac, name); ${lines("", (d) => `INSERT INTO t VALUES ('${d.join("','")}');`)(devices)}`,
      ),
  },
  raw: { write: lines("", ([ip]) => ip), wanted: "ip:addr", row: ([ip]) => [ip], named: true },
  config: { write: lines("", ([ip, mac]) => `${ip} ${mac}`), named: true },
  dnsmasq: { write: lines("", ([ip, mac, name]) => `1774000000 ${mac} ${ip} ${name} *`) },
  dhcpd: { write: lines("", ([ip, mac]) => `lease ${ip} {\n  hardware ethernet ${mac};\n}`) },
  kea: { write: lines("address,hwaddr,hostname,valid_lifetime\n", (device) => `${device},3600`) },
  ethers: {
    write: lines("", ([ip, mac]) => `${ip.includes("999") ? ip : mac} ${ip}`),
    wanted: "mac:mac ip:addr?",
    row: ([ip, mac]) => [mac, ip],
  },
  arpwatch: { write: lines("", ([ip, mac, name]) => `${mac}\t${ip}\t1774000000\t${name}`) },
  netalertx: { write: lines("devLastIP,devMac,devName\n", joined(",")) },
  nmap: {
    write: lines(
      "<nmaprun>\n",
      ([ip, mac]) => `<host><address addr="${ip}" addrtype="ipv4"/><address addr="${mac}" addrtype="mac"/></host>`,
    ),
  },
  "arp-scan": { write: lines("Starting arp-scan 1.10.0\n", joined("\t")) },
  networks: {
    write: lines("", ([ip, , name]) => `${ip}/32 ${name}`),
    wanted: "subnet:subnet description",
    row: ([ip, , name]) => [`${ip}/32`, name],
  },
  hosts: { write: lines("ip,mac,name,random_mac,segment,approved\n", (device) => `${device},false,lan,true`) },
};

const ANN: Device = ["10.0.0.1", "00:1b:63:00:00:01", "ann"];
const ZOE: Device = ["10.0.0.2", "00:1b:63:00:00:02", "zoë"];
const EVE: Device = ["10.0.0.3", "00:1b:63:00:00:03", "eve"];
const BAD: Device = ["10.0.0.999", "00:1b:63:00:00:04", "bad"];

const SAVINGS: Record<string, (text: string) => Buffer> = {
  "a BOM and CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16": (text) => iconv.encode(text, "utf-16le", { addBOM: true }),
  "UTF-16 without a BOM": (text) => iconv.encode(text, "utf-16be"),
  "Windows-1252": (text) => iconv.encode(text, "windows-1252"),
  "no last line break": (text) => Buffer.from(text.trimEnd()),
  "empty lines": (text) => Buffer.from(`${text}\n  \n\n`),
  gzip: (text) => gzipSync(text),
};

test("every reader is held to the contract", () => {
  expect(Object.keys(FORMATS).sort()).toEqual(Object.keys(BUILT_IN_READERS).sort());
});

describe.for(Object.entries(FORMATS))("%s", ([reader, format]) => {
  const { file = "list", write, wanted = "ip:addr mac:mac", row = ([ip, mac]: Device) => [ip, mac], named } = format;
  const opening = named ? { reader } : {};

  test("gives its rows, and on a reload only the difference", async () => {
    if (!named) expect(recognise(BUILT_IN_READERS, file, String(write([ANN, ZOE])))).toBe(reader);
    const input = await open(file, write([ANN, ZOE]), wanted, opening);
    expect(input.crossed.splice(0)).toEqual([row(ANN), row(ZOE)]);
    await input.reload(write([ZOE, EVE]));
    expect(input.crossed).toEqual([row(EVE), [row(ANN)[0], null]]);
    expect(input).toMatchObject({ problems: [], passes: 2 });
  });

  test("skips a bad row with its line, column and value, and ten thousand with one summary", async () => {
    const { rows, problems } = await read(file, write([ANN, BAD, ZOE]), wanted, opening);
    expect(rows).toEqual([row(ANN), row(ZOE)]);
    expect(problems).toEqual([expect.stringMatching(/^[2-9]: row skipped: column \w+ is "10.0.0.999.*"; expected/)]);
    const many = Array.from(
      { length: reader === "yaml" ? 1000 : 10_000 },
      (_, i): Device => [`${i % 100}.${i % 101}.0.999`, ANN[1], "x"],
    );
    const flood = await read(file, write([ANN, ...many]), wanted, opening);
    expect(flood.problems).toEqual([expect.stringMatching(/^\d: 10?,000 rows skipped.*0.0.0.999/)]);
  });

  test("keeps the last good table while the file is empty", async () => {
    const input = await open(file, write([ANN, ZOE]), wanted, opening);
    await input.reload("");
    // Options keep their values anyway.
    expect(input.problems).toEqual(reader === "config" ? [] : [expect.stringMatching(/it is empty.*table is kept/)]);
    expect(input.rows()).toHaveLength(reader === "config" ? 0 : 2);
  });

  if (!/raw|config/.test(reader)) {
    test("names the columns that it has when one is missing", async () => {
      const { problems } = await read(file, write([ANN, ZOE]), `${wanted} colour`, opening);
      expect(problems).toEqual([expect.stringMatching(/"colour" is missing; the columns found are .*"(ip|subnet)"/)]);
    });
  }

  if (reader === "sqlite") return;

  test("reads the same however the file was saved", async () => {
    for (const [how, save] of Object.entries(SAVINGS)) {
      const result = await read(file, save(String(write([ANN, ZOE]))), wanted, opening);
      expect(result, how).toEqual({ rows: [row(ANN), row(ZOE)], problems: [] });
    }
  });

  test("meets a damaged file with a message at worst", async () => {
    const clean = String(write([ANN, ZOE]));
    const junk = fc.string({ unit: fc.constantFrom(..."\"'\\\t\n ,;:#{}[]<>&*-9é\0"), maxLength: 6 });
    const request = { path: file, name: file, columns: columns(wanted), options: {} };
    const survives = fc.asyncProperty(fc.nat(clean.length), fc.nat(40), junk, async (at, cut, added) => {
      const text = clean.slice(0, at) + added + clean.slice(at + cut);
      try {
        await runPass(await BUILT_IN_READERS[reader].read({ ...request, text }), request, () => {});
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    await fc.assert(survives, SEEDED);
  });
});

test("every reader works in the built command too, where its library is bundled", async () => {
  const formats = Object.entries(FORMATS);
  const home = newHome(Object.fromEntries(formats.map(([name, { write }]) => [`${name}.data`, write([ANN, EVE])])));
  const keys = formats.map(([name, { wanted = "ip:addr" }]) => [name, ...wanted.split(" ")[0].split(":")]);
  const script = `const tables = ${JSON.stringify(keys)}.map(([reader, name, kind]) =>
      Input.table({ source: reader + ".data", reader, key: { [name]: t[kind] } }));
    on("init", () => print(tables.map(({ size }) => size)));`;
  expect(await home.exec(script)).toEqual({ code: 0, stdout: `${JSON.stringify(formats.map(() => 2))}\n`, stderr: "" });
});
