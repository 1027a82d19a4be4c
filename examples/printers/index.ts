// Recognises printers by their vendor or their ports, logs them, and mails when one is outside the printers' networks.
import { emit, type Host, Hosts, Input, Log, Notice, Options, on, State, t } from "lanwarden";

declare module "lanwarden" {
  interface Events {
    /** A host is taken for a printer, for the first time. */
    printer_found: { host: Host; maker?: string };
  }
}

export const options = Options.declare("Printers", {
  networks: t.set(t.subnet).default([]).doc("Where printers belong. Empty is anywhere."),
  ports: t.set(t.port).default(["515/tcp", "631/tcp"]).doc("Ports of discovery.services that show a printer."),
});

const log = Log.stream("Printers::LOG", {
  ts: t.time,
  ip: t.addr.optional(),
  mac: t.mac.optional(),
  maker: t.string.optional(),
  evidence: t.string.doc("`vendor`, or the open port."),
});

const makers = Input.table({ source: "makers.csv", key: { vendor: t.string }, value: { maker: t.string } });
const printers = State.set({ name: "Printers::known", persistent: true, writeExpire: "365d" });

export const isPrinter = (host: Host): boolean => printers.has(host.id);

function makerOf({ vendor = "" }: Host): string | undefined {
  for (const [start, { maker }] of makers) if (vendor.toLowerCase().startsWith(start.toLowerCase())) return maker;
  return undefined;
}

function found(host: Host, evidence: string): void {
  if (isPrinter(host)) return;
  const maker = makerOf(host);
  printers.add(host.id);
  log.write({ ts: host.last_seen, ip: host.ip, mac: host.mac, maker, evidence });
  emit("printer_found", { host, maker });
}

function checkPlace({ host }: { host: Host }): void {
  if (!isPrinter(host) || !host.ip || options.networks.size === 0 || Hosts.matches(host, options.networks)) return;
  Notice.raise({
    note: "Printers::Misplaced",
    msg: `The printer ${Hosts.describe(host)} is outside ${[...options.networks].join(", ")}`,
    host,
    identifier: host.id,
    actions: ["email"],
  });
}

on("host_new", ({ host }) => makerOf(host) && found(host, "vendor"));
on("service_new", ({ host, port }) => options.ports.has(port) && found(host, port));
on("printer_found", checkPlace);
on("ip_changed", checkPlace);
