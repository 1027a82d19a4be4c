import { Site, type SiteOptions } from "../engine/site.ts";
import { byAddress, toHost } from "../inventory/device.ts";
import { Store } from "../store/store.ts";
import { localParts } from "../values/time.ts";
import { commandLine, plainConsole } from "./console.ts";
import { HOST_COLUMNS, printJson, printTable } from "./output.ts";

export function hosts(options: SiteOptions & { json?: boolean }): void {
  const store = Store.forReading(new Site(options).home.state);
  const list = store.hosts.devices().map(toHost).sort(byAddress);
  store.close();
  if (options.json) return printJson(list);
  if (list.length === 0) plainConsole.say("info", `no host is known yet; ${commandLine("run")} NETWORK finds them`);
  printTable(list, {
    ...HOST_COLUMNS,
    STATE: ({ state }) => state,
    "LAST SEEN": ({ last_seen }) => Object.values(localParts(last_seen)).join(" "),
  });
}
