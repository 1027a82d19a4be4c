// What `Hosts` in the scripts calls.
import type { Discovery } from "../discovery/discovery.ts";
import { defaultGateways } from "../discovery/gateways.ts";
import { byAddress } from "../inventory/device.ts";
import { findDevices } from "../inventory/find.ts";
import type { Inventory } from "../inventory/inventory.ts";
import type { Services } from "../scripting/sandbox.ts";

/** Without discovery nothing can be probed. */
export function hostServices(engine: () => { inventory: Inventory; discovery?: Discovery }): Services {
  return {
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
    "hosts.probe": (subnet: string) => engine().discovery?.requests.add(subnet) ?? false,
    "hosts.gateways": () => (engine().discovery ? defaultGateways() : []),
  };
}
