import { VirtualClock } from "../engine/clock.ts";
import { storeChanges } from "../engine/recorder.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { Failure, NotRunning } from "../errors.ts";
import { Inventory } from "../inventory/inventory.ts";
import { shortPath } from "../paths.ts";
import { hasJoined } from "../store/joined.ts";
import { lockState } from "../store/lock.ts";
import { Store } from "../store/store.ts";
import { type Operation, runOperation } from "./operation.ts";
import { OPERATIONS, type OperationName } from "./operations.ts";

/** With no monitor running. The events of an edit wait in the store, for the next start. */
export async function performAlone(options: SiteOptions, name: OperationName, input: object): Promise<unknown> {
  const chosen: Operation = OPERATIONS[name];
  if (chosen.access === "live") throw new NotRunning(`no monitor is running in ${shortPath(options.home)}`);
  const site = new Site(options);
  const { state } = site.home;
  if (hasJoined(state)) throw new Failure("this home has joined a cluster; run that on the manager");
  const unlock = chosen.access === "write" ? lockState(state, 5000) : undefined;
  const store = unlock ? Store.forWriting(state) : Store.forReading(state);
  try {
    const inventory = new Inventory({
      settings: site.settings.discovery,
      clock: new VirtualClock(Date.now() / 1000),
      diagnostics: { report() {}, notice() {} },
      known: store.hosts.devices(),
    });
    const save = (): void => store.transaction(() => storeChanges(store, inventory.takeChanges()));
    return await runOperation(chosen, { site, store, inventory, save }, input);
  } finally {
    store.close();
    unlock?.();
  }
}
