import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { listSettings } from "../../src/config/catalogue.ts";
import { loadSettings } from "../../src/config/load.ts";
import type { Failure } from "../../src/errors.ts";
import { shipped } from "../../src/paths.ts";
import { newHome } from "../support.ts";

const load = (content: string | Buffer, ...overrides: string[]) =>
  loadSettings(newHome({ "config.yaml": content }).path("config.yaml"), overrides);

/** The exit code and the message, with the file's path left out. */
function refusal(content: string, ...overrides: string[]) {
  try {
    load(content, ...overrides);
  } catch (error) {
    return `${(error as Failure).exitCode} ${(error as Failure).message.replace(/^\S*config\.yaml/gm, "")}`;
  }
  return "accepted";
}

const SAMPLE = `networks:
  - 192.168.1.7/24
  - { cidr: 10.20.0.0/22, interface: eth1, name: büro€ }
discovery:
  interval: 1min 30s   # a comment
  ipv6: no
  exclude: [192.168.1.9, 00-1A-2B-3C-4D-5E, 001122334455]
mail:
  to: admin@example.org
  smtp: { host: mail.example.org, security: STARTTLS }
`;

describe("settings", () => {
  test("have the documented defaults", () => {
    expect(loadSettings(shipped("site", "config.yaml"))).toMatchObject({
      networks: [],
      discovery: { interval: 60, down_after: 1200, rate: 1000, attempts: 2, wait: 0.3, exclude: [] },
      logs: { rotate: 3600 },
      sandbox: { memory: 512 << 20, timeout: 2, read: [] },
    });
    expect(load("discovery:\n  # rate: 5\nnetworks:\n")).toEqual(load(""));
  });

  test("are made canonical", () => {
    expect(load(SAMPLE)).toMatchObject({
      networks: [{ cidr: "192.168.1.0/24" }, { cidr: "10.20.0.0/22", interface: "eth1", name: "büro€" }],
      discovery: { interval: 90, ipv6: false, exclude: ["192.168.1.9/32", "00:1a:2b:3c:4d:5e", "00:11:22:33:44:55"] },
      mail: { to: ["admin@example.org"], smtp: { security: "starttls" } },
    });
  });

  test.for([
    ["a byte-order mark and CRLF", `\ufeff${SAMPLE.replaceAll("\n", "\r\n")}`],
    ["UTF-16", iconv.encode(SAMPLE, "utf-16le", { addBOM: true })],
    ["Windows-1252", iconv.encode(SAMPLE, "windows-1252")],
    ["a stray byte", Buffer.concat([Buffer.from(`${SAMPLE}# `), Buffer.of(0xe9)])],
    ["no-break spaces", SAMPLE.replace(/^ +(- )?|: /gm, (found) => found.replaceAll(" ", "\u00a0"))],
    ["document markers", `---\n${SAMPLE}...\n`],
  ] as const)("are the same from a file with %s", ([, content]) => {
    expect(load(content)).toEqual(load(SAMPLE));
  });

  test("are overridden by --set, the last one winning", () => {
    const sets = ["discovery.rate=1", "discovery.rate=5", "networks=[10.0.0.0/24]", "discovery.interval="];
    expect(load(SAMPLE, ...sets)).toMatchObject({
      networks: [{ cidr: "10.0.0.0/24" }],
      discovery: { rate: 5, interval: 60, ipv6: false },
    });
  });

  test("are listed with their defaults and descriptions", () => {
    expect(listSettings()).toContainEqual({ path: "sandbox.timeout", default: "2s", description: expect.any(String) });
    expect(listSettings().map(({ path }) => path)).toEqual(
      expect.arrayContaining(["networks.cidr", "webhooks.NAME.url"]),
    );
  });
});

describe("a wrong setting is named with its line, what was found and what to do", () => {
  test.for([
    ["discovery:\n  intervall: 5", ':2: unknown setting "discovery.intervall"; did you mean discovery.interval?'],
    ["discovery:\ndown_after: 5", ':2: unknown setting "down_after"; did you mean discovery.down_after? Mind'],
    ["discovery.rate: 5", ':1: unknown setting "discovery.rate"; write each part on a line of its own'],
    ["discovery:\n  rate: fast", ':2: discovery.rate is "fast"; expected a whole number'],
    ["discovery:\n  interval:60s", ":1: discovery is .*Put a space after the colon"],
    ["networks:\n  - 10.0.0.0/24\n  - 10.0.0.0/33", ':3: networks.cidr is "10.0.0.0/33"; expected a network'],
    ["networks: 10.0.0.0/24, 10.0.1.0/24", ":1: .*Write several as a list"],
    ["networks: 0.0.0.0/0", ":1: .*no larger than a /8"],
    ["mail:\n  subject_prefix: [lan]", ":2: .*needs quotes"],
    ["mail:\n  smtp: { host: a }", ":1: mail.to is missing; expected at least one address"],
    ["mail:\n  to: a@b\n  smtp: { host: a, security: startls }", ":3: .*Did you mean starttls"],
    ["mail:\n  to: a@b\n  smtp: { host: a, password: hunter2 }", ":3: .*keep passwords out of this file"],
    ["mail:\n  from: !secret sender", ":2: tags such as !secret are not supported"],
    ["discovery:\n  ignore:\n    - *.local", ":3: text that starts with . needs quotes"],
    ["discovery:\n\trate: 5", ":2: indent with spaces"],
    ["logs: {}\nlogs: {}", ":2: this name is given twice"],
    ["logs: {}\n---\nmail: {}", ":2: a second document"],
    ["- a", ":1: the file is .*; expected settings"],
    ["logz: 1\nnetworks: x", ":1: unknown.*\n:2: networks"],
  ])("%j", ([content, expected]) => {
    expect(refusal(content)).toMatch(new RegExp(`^1 ${expected.replace("? ", "\\? ")}`));
  });

  test.for([
    ["discovery.rate", "expected NAME=VALUE"],
    ["__proto__.x=1", "expected NAME=VALUE"],
    ["discovery.rat=5", "did you mean discovery.rate"],
    ["discovery.ignore=*.local", "needs quotes"],
    ["networks.0.name=x", "networks is a list"],
    ["sandbox.memory=1MB", "expected a size from 16MB"],
  ])("--set %s is bad usage", ([assignment, expected]) => {
    expect(refusal(SAMPLE, assignment)).toMatch(new RegExp(`^2 --set.*${expected}`));
  });
});
