// What `Hosts` and `callNative` in the scripts call.

import type { Discovery } from "../discovery/discovery.ts";
import { defaultGateways } from "../discovery/gateways.ts";
import { byAddress } from "../inventory/device.ts";
import { findDevices } from "../inventory/find.ts";
import type { Inventory } from "../inventory/inventory.ts";
import { waitAtMost } from "../protocol/clock.ts";
import { type ApprovalEntry, approvalKeys } from "../protocol/sandbox.ts";
import type { Services } from "../scripting/sandbox.ts";
import { quote } from "../values/text.ts";
import { wallClock } from "./clock.ts";
import type { Site } from "./site.ts";

/** Without discovery nothing can be probed. */
export function engineServices(engine: () => { site: Site; inventory: Inventory; discovery?: Discovery }): Services {
  return {
    async native(name: string, args: never[]) {
      const { extensions, settings } = engine().site;
      if (!Object.hasOwn(extensions.functions, name)) {
        throw new Error(
          name.startsWith("test.")
            ? "tests run only under lanwarden test"
            : `no native plugin has a function ${quote(name)}`,
        );
      }
      // The scripts' thread is blocked meanwhile.
      let answer: { value: unknown } | undefined;
      await waitAtMost(
        wallClock,
        settings.sandbox.timeout,
        (async () => (answer = { value: await extensions.functions[name]?.(...args) }))(),
      );
      if (!answer) throw new Error(`${name} did not answer within sandbox.timeout`);
      return answer.value;
    },
    "hosts.get"(query: string) {
      const { inventory } = engine();
      const [device] = findDevices(inventory, query);
      return device && inventory.journal.host(device);
    },
    "hosts.all": () =>
      engine()
        .inventory.hosts()
        .filter(({ ignored }) => !ignored)
        .sort(byAddress),
    "hosts.approvals": (): ApprovalEntry[] =>
      [...engine().inventory.registry.byId.values()].map(({ id, approved_by_policy = false, macs, addresses }) => [
        id,
        approved_by_policy,
        approvalKeys(macs, addresses[0]?.ip),
      ]),
    "hosts.probe": (subnet: string) => engine().discovery?.requests.add(subnet) ?? false,
    "hosts.gateways": () => (engine().discovery ? defaultGateways() : []),
  };
}
