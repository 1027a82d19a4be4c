import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { VirtualClock } from "../engine/clock.ts";
import { storeChanges } from "../engine/recorder.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { Failure, NotRunning } from "../errors.ts";
import { Inventory } from "../inventory/inventory.ts";
import { hasJoined } from "../store/joined.ts";
import { lockState } from "../store/lock.ts";
import { Store } from "../store/store.ts";
import { type Operation, runOperation } from "./operation.ts";
import { OPERATIONS, type OperationName } from "./operations.ts";

/** With no monitor running. The events of an edit wait in the store, for the next start. */
export async function performAlone(options: SiteOptions, name: OperationName, input: object): Promise<unknown> {
  const chosen: Operation = OPERATIONS[name];
  if (chosen.access === "live") throw new NotRunning(`no monitor is running in ${resolve(options.home)}`);
  const site = new Site(options);
  const { state } = site.home;
  if (hasJoined(state)) throw new Failure("this home has joined a cluster; run that on the manager");
  // A command copied from a mail is typed anywhere, and must not seem to have worked.
  const isHome = options.home !== "." || existsSync(state) || existsSync(site.home.site);
  if (!isHome && chosen.access === "write" && name !== "importHosts") {
    throw new Failure(
      `${site.home.root} has neither site/ nor state/; run this in the monitor's folder, or name that with --home`,
    );
  }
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
