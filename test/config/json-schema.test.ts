import { expect, test } from "vitest";
import { parse } from "yaml";
import * as z from "zod";
import { settingsJsonSchema } from "../../src/config/json-schema.ts";

const schema = z.fromJSONSchema(JSON.parse(JSON.stringify(settingsJsonSchema())));

test.for([
  "# nothing",
  "discovery:\nwebhooks:\noptions:\nnetworks:",
  "networks: 192.168.1.0/24",
  "networks: [192.168.1.0/24, { cidr: 10.20.0.0/22, interface: eth1, name: office }]",
  "discovery: { interval: 60s, wait: 0.3, ipv6: no, exclude: 10.0.0.1, tcp_ports: [22] }",
  "mail: { to: admin@example.org, smtp: { host: mail.example.org, port: 587, security: starttls } }",
  "options: { Watched: { hosts: [nas] } }\nsandbox: { commands: { leases: [cat, /a] } }",
])("an editor accepts %j", (text) => {
  expect(schema.safeParse(parse(text)).error).toBeUndefined();
});

test.for([
  "discovery: { intervall: 60s }",
  "discovery: { ipv6: perhaps }",
  "networks: [{ name: office }]",
  "mail: { smtp: { host: a, security: ssl } }",
  "webhooks: { chat: { uri: a } }",
])("an editor flags %j", (text) => {
  expect(schema.safeParse(parse(text)).success).toBe(false);
});
