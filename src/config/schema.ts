// Every setting, with its default and its line in docs/settings.md.

import * as z from "zod";
import { TIMESTAMP_FORMATS } from "../protocol/logs.ts";
import { clusterSection } from "./cluster.ts";
import {
  choice,
  cidr,
  command,
  exclusion,
  flag,
  interval,
  list,
  mailbox,
  named,
  parsed,
  section,
  separator,
  size,
  text,
  url,
  whole,
} from "./fields.ts";

const network = z.preprocess(
  (value) => (typeof value === "object" ? value : { cidr: value }),
  section({
    cidr: cidr.describe("The network."),
    interface: text.optional().describe("Sweep it by ARP on this interface, whatever addresses the interface has."),
    name: text.optional().describe("The `segment` of its hosts."),
  }),
);

const discovery = section({
  interval: interval("100ms").prefault("60s").describe("The pause between two sweeps."),
  down_after: interval("100ms").prefault("20min").describe("Silence, direct probes included, before a host is down."),
  rate: whole(0, 10_000_000).prefault(1000).describe("Packets a second, all probes together. 0 is no cap."),
  attempts: whole(1, 20).prefault(2).describe("How often a sweep asks a silent address."),
  wait: interval("0").prefault("300ms").describe("How long to wait for answers after each pass."),
  exclude: list(exclusion).prefault([]).describe("Addresses, subnets and MACs that never get a packet."),
  tcp_ports: list(whole(1, 65535))
    .prefault([80, 443, 22, 445])
    .describe("Ports tried on routed addresses that ignore ping. Printers print what reaches 9100 to 9116."),
  ignore: list(text)
    .prefault([])
    .describe(
      "Hosts that raise no events and are not listed: addresses, subnets, MACs and names, with `*` for any text.",
    ),
  listen: list(text).prefault([]).describe("Interfaces to listen on, besides those of the named networks."),
  ipv6: flag.prefault(true).describe("Ask for IPv6 hosts on a link whose whole IPv4 subnet is named."),
  services: list(whole(1, 65535)).prefault([]).describe("TCP ports to check on known hosts."),
  service_interval: interval("1s").prefault("1h").describe("How often each host's ports are checked."),
  ask_names: flag.prefault(true).describe("Ask hosts for their names, by mDNS and NetBIOS."),
  reverse_dns: flag.prefault(true).describe("Ask the system's name servers for host names."),
  max_hosts: whole(1, 10_000_000).prefault(200_000).describe("Devices past this many are not recorded."),
});

const smtp = section({
  host: text.describe("The mail server."),
  port: whole(1, 65535).optional().describe("By default 587 for `starttls`, 465 for `tls` and 25 for `none`."),
  security: choice("starttls", "tls", "none")
    .optional()
    .describe("`starttls`, `tls` or `none`. By default `tls` on port 465, otherwise `starttls`."),
  user: text.optional().describe("The name to log in with."),
  password_env: text.optional().describe("The environment variable that holds the password."),
  password_file: text.optional().describe("The file that holds the password."),
  ca_file: text.optional().describe("Certificates (PEM) to trust in place of the usual ones."),
});

const mail = section({
  to: list(mailbox).prefault([]).describe("Who gets notices with the `email` action."),
  from: mailbox.optional().describe("The sender. By default `lanwarden@` and this machine's name."),
  subject_prefix: z.string("some text").prefault("[lanwarden]").describe("What each subject starts with."),
  page_to: list(mailbox).prefault([]).describe("Who gets notices with the `page` action. By default `mail.to`."),
  max_per_hour: whole(0, 100_000)
    .prefault(20)
    .describe(
      "Messages an hour to one set of recipients or one webhook; further notices wait for a summary. 0 is no limit.",
    ),
  smtp: smtp.optional().describe("Without it or `sendmail`, mails are written to `logs/mail/`."),
  sendmail: text.optional().describe("A program such as `/usr/sbin/sendmail`, to use in place of `smtp`."),
}).refine((settings) => !(settings.smtp || settings.sendmail) || settings.to.length > 0, {
  path: ["to"],
  message: "at least one address, since mail is to be sent",
});

const webhook = section({
  url: url.optional().describe("Where to post."),
  url_env: text.optional().describe("The environment variable that holds the URL, if that is a secret."),
  format: choice("json", "ntfy", "slack").prefault("json").describe("`json`, `ntfy` or `slack`."),
  actions: list(text)
    .prefault(["email", "page"])
    .describe("It gets the notices that have one of these actions, or its own name as an action."),
  token_env: text.optional().describe("The environment variable that holds a bearer token."),
  token_file: text.optional().describe("The file that holds a bearer token."),
}).refine((settings) => settings.url || settings.url_env, {
  path: ["url"],
  message: "at least one of url and url_env",
});

const notices = section({
  ignored: list(text)
    .prefault([])
    .describe("Notes that are dropped. Here and below, `Module::*` is all notes of a module."),
  emailed: list(text).prefault([]).describe("Notes that get the `email` action."),
  alarmed: list(text).prefault([]).describe("Notes that get the `alarm` action."),
  not_suppressed: list(text).prefault([]).describe("Notes that are never suppressed."),
  suppress_for: interval("0")
    .prefault("1h")
    .describe("How long a notice suppresses those with its note and identifier."),
  suppression_intervals: named(interval("0")).prefault({}).describe("The same, by note."),
  alarm_interval: interval("1s")
    .prefault("24h")
    .describe("How often the alarm summary is mailed, counted from midnight."),
  max_delay: interval("0").prefault("15s").describe("How long a script may delay a mail."),
});

const marker = parsed("some text without line feeds", (value) => /^[^\n]+$/.exec(value)?.[0]);

const writerOptions = section({
  separator: separator.optional().describe("Between columns. By default a tab."),
  set_separator: separator.optional().describe("Between elements. By default a comma."),
  empty_field: marker.optional().describe("An empty string or container. By default `(empty)`."),
  unset_field: marker.optional().describe("An unset value. By default `-`."),
  meta_prefix: marker.optional().describe("What header lines start with. By default `#`."),
  enable_utf_8: flag.optional().describe("With `false`, all that is not ASCII is escaped."),
  include_meta: flag.optional().describe("With `false`, there is no header and no `#close`."),
  tsv: flag.optional().describe("One bare line of names in place of the header."),
  gzip_level: whole(0, 9).optional().describe("From 1 to 9, open logs are written as `.log.gz`."),
  output_to_stdout: flag.optional().describe("Write to stdout, not to files."),
  json_timestamps: choice(...TIMESTAMP_FORMATS)
    .optional()
    .describe("`epoch` (default), `millis`, `millis_unsigned` or `iso8601`."),
  json_include_unset_fields: flag.optional().describe("Write unset columns as `null`."),
});

const logs = section({
  writer: text.prefault("ascii").describe("`ascii`, `json` or `sqlite`, for every filter that names no writer."),
  options: writerOptions.prefault({}),
  rotate: interval("0")
    .refine((seconds) => seconds === 0 || seconds >= 1, "0, or a second or more")
    .prefault("1h")
    .describe("How often logs are archived, counted from midnight. 0 is never."),
  rotate_size: size("0", "1TB").prefault("1GB").describe("A log is also archived once it is this large. 0 is never."),
  keep: interval("0").prefault(0).describe("Archives older than this are deleted. 0 is no limit."),
  keep_size: size("0", "1024TB")
    .prefault("10GB")
    .describe("Past this total, the oldest archives are deleted. 0 is no limit."),
  postprocess: command
    .optional()
    .describe("A program and its arguments, run with the path of each new archive after them."),
});

const history = section({
  keep: interval("1s").prefault("365d").describe("How long changes and past stays are kept."),
  keep_random: interval("1s")
    .prefault("30d")
    .describe("A host with a randomised MAC is forgotten after this long away, unless someone has edited it."),
});

const sandbox = section({
  memory: size("16MB", "2GB").prefault("512MB").describe("Memory for all scripts and their tables together."),
  timeout: interval("10ms").prefault("2s").describe("How long one handler call may run."),
  read: list(text).prefault([]).describe("Files and folders that scripts may read, besides `site/` and their own."),
  commands: named(command)
    .prefault({})
    .describe("Programs that scripts may read the output of, by name, each with its arguments."),
  command_timeout: interval("10ms").prefault("60s").describe("How long such a program, or an SQLite query, may run."),
});

const packages = section({
  path: list(text)
    .prefault([])
    .describe("Folders to look for packages in, besides `site/packages/` and `node_modules/`."),
  disabled: list(text).prefault([]).describe("Packages that are not loaded."),
  native: list(text).prefault([]).describe("Packages whose native plugin may run. It runs outside the sandbox."),
  settings: named(named(z.unknown())).prefault({}).describe("What each native plugin is given, by its package's name."),
});

const endpoint = parsed("an address and a port, such as 127.0.0.1:8420", (value) => {
  const [, host = "127.0.0.1", port] = /^(?:([\w.-]+|\[[\da-f:.]+\]):)?(\d{1,5})$/i.exec(value) ?? [];
  return Number(port) < 65536 && URL.canParse(`tcp://${host}`) ? `${host}:${port}` : undefined;
});

const control = section({
  listen: endpoint.optional().describe("Where the HTTP API and the web page listen. Unset: nowhere."),
  tls: section({
    cert_file: text.describe("The certificate with its chain (PEM)."),
    key_file: text.describe("Its key (PEM)."),
  }).optional(),
  allow_plaintext: flag.prefault(false).describe("Listen without TLS on an address other than loopback."),
}).refine(
  ({ listen, tls, allow_plaintext }) =>
    !listen || tls || allow_plaintext || /^(127(\.\d+){3}|localhost|\[::1\]):/.test(listen),
  {
    path: ["tls"],
    message:
      "at least one of control.tls and control.allow_plaintext, since the token would cross the network in the clear",
  },
);

export const settingsSchema = section({
  networks: list(network).prefault([]).describe("What to sweep: CIDRs, or entries with the keys below."),
  discovery: discovery.prefault({}),
  history: history.prefault({}),
  mail: mail.prefault({}),
  webhooks: named(webhook, /^(?!(mail|log|alarm|email|page)$)[a-z][\w-]*$/)
    .prefault({})
    .describe("Webhooks by name, each with the keys below."),
  notices: notices.prefault({}),
  options: named(named(z.unknown()))
    .prefault({})
    .describe("Values for the options that scripts declare: by module, then by name."),
  logs: logs.prefault({}),
  sandbox: sandbox.prefault({}),
  packages: packages.prefault({}),
  control: control.prefault({}),
  cluster: clusterSection(network).prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;
export type NamedNetwork = Settings["networks"][number];
