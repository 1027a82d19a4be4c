import type { Host } from "../../src/protocol/events.ts";
import { describeHost, hostPattern } from "../../src/values/host-pattern.ts";
import { type ApprovalList, approveFrom, withApproval } from "./approval.ts";
import { listArgument, textArgument } from "./runtime/arguments.ts";
import { ask } from "./runtime/host.ts";
import { convertAtom } from "./values.ts";

/** The inventory. */
export const Hosts = {
  /**
   * The host with this id, MAC, address or name, as it is now. Of several, the one seen last.
   * @example const printer = Hosts.get("192.168.1.20");
   */
  get: (query: string | undefined): Host | undefined =>
    query === undefined ? undefined : withApproval(ask<Host | undefined>("hosts.get", textArgument(query, "a host"))),
  /**
   * Every known host that is not ignored, by address. Each call copies them all.
   * @example const up = Hosts.all().filter((host) => host.state === "up");
   */
  all: (): Host[] => ask<Host[]>("hosts.all").map(withApproval),
  /**
   * Approves the hosts whose MAC is in a table or set, for as long as it is. One without a MAC goes by its address.
   * @example Hosts.approveFrom(Input.table({ source: "approved.csv", mode: "reread", key: { mac: t.mac } }));
   */
  approveFrom: (list: ApprovalList): void => approveFrom(list),
  /**
   * Has an address or an IPv4 subnet probed soon. False if it is outside the named networks.
   * @example Hosts.probe("192.168.1.0/28");
   */
  probe: (target: string): boolean => ask("hosts.probe", convertAtom("subnet", target, "what to probe")),
  /** The addresses of this machine's default gateways. Empty in `exec`, `replay` and `test`, and off Linux. */
  gateways: (): string[] => ask("hosts.gateways"),
  /**
   * Whether one of the patterns fits: an id, an address, a subnet, a MAC, or a name or MAC with `*` for any text.
   * @example Hosts.matches(host, ["printer-*", "10.0.5.0/24"])
   */
  matches: (host: Host, patterns: string | Iterable<string>): boolean =>
    listArgument(patterns, "the patterns").some((pattern) => hostPattern(textArgument(pattern, "a pattern"))(host)),
  /**
   * A host in a few words, such as `192.168.1.23 (laptop, Apple, Inc.)`.
   * @example Notice.raise({ note: "Site::Visitor", msg: `${Hosts.describe(host)} is here`, host });
   */
  describe: describeHost,
};
