import { runOperation } from "../control/operation.ts";
import { OPERATIONS, type OperationName } from "../control/operations.ts";
import { serveCommands } from "../control/socket.ts";
import { suggestNetworks } from "../discovery/overview.ts";
import { openSystem } from "../discovery/system.ts";
import { wallClock } from "../engine/clock.ts";
import { Monitor } from "../engine/monitor.ts";
import type { Console } from "../engine/outlet.ts";
import { openSite, type SiteOptions } from "../engine/site.ts";
import { Failure } from "../errors.ts";
import { recordCrashes } from "../health/crash.ts";
import { Home, shortPath } from "../paths.ts";
import { hasJoined } from "../store/joined.ts";
import { commandLine, monitorConsole, onHangUp, onStopSignal } from "./console.ts";
import { introduce, parseReach } from "./networks.ts";

interface RunOptions extends SiteOptions {
  local?: boolean;
  once?: boolean;
  join?: string;
  watch?: boolean;
}

function greet({ discovery, site }: Monitor, console: Console): void {
  const { home, settings } = site;
  const { smtp, sendmail, to } = settings.mail;
  introduce(discovery, console);
  if (!discovery.topology.isNamed && !settings.cluster.listen) {
    console.say("info", "no network is named, so no packet is sent");
    for (const line of suggestNetworks(discovery, commandLine("run"))) console.say("info", line);
  }
  const logs = shortPath(home.logs);
  console.say("info", `logs are in ${logs}/current/`);
  if (smtp || sendmail) console.say("info", `mail goes to ${to.join(", ")} through ${smtp?.host ?? sendmail}`);
  else if (Object.keys(settings.webhooks).length === 0 || to.length > 0) {
    console.say("info", `no mail server is set (mail.smtp in site/config.yaml), so mails are written to ${logs}/mail/`);
  }
}

export async function run(networks: string[], options: RunOptions): Promise<void> {
  const reach = parseReach(networks, options.local);
  if (hasJoined(new Home(options.home).state) || options.join !== undefined)
    return (await import("./agent.ts")).runAgent(reach, options);
  const site = await openSite(options);
  const [system, console] = await Promise.all([openSystem(), monitorConsole()]);
  const monitor = new Monitor({ site, reach, system, clock: wallClock, console });
  const signalled = new Promise<void>((resolve) => onStopSignal(resolve));
  onHangUp(() => monitor.reloader.reload().catch(() => {}));
  const stoppedProperly = recordCrashes(site.home.state);
  let http: { url: string; close(): Promise<void> } | undefined;
  let stopServing = (): void => {};
  const work = async (): Promise<void> => {
    stopServing = await serveCommands(site.home.state, async (name, input) => {
      if (!Object.hasOwn(OPERATIONS, name))
        throw new Failure("the running monitor is too old for this command; restart it");
      return runOperation(OPERATIONS[name as OperationName], monitor, input);
    });
    const { listen: address } = site.settings.cluster;
    if (address) monitor.cluster = new (await import("../cluster/manager/manager.ts")).Manager(monitor, address);
    await monitor.start();
    if (monitor.discovery.signal.aborted) return;
    if (address) console.say("info", `managing a cluster at ${address}`);
    greet(monitor, console);
    const { listen } = site.settings.control;
    if (listen && !options.once) {
      http = await (await import("../web/server.ts")).serveHttp(monitor, listen);
      console.say("info", `the web page and the API are at ${http.url}; ${commandLine("token")} prints the token`, {
        url: http.url,
      });
    }
    if (options.watch) await monitor.reloader.watch();
    await (options.once ? monitor.runOnce() : monitor.schedule.run(false));
  };
  try {
    await Promise.race([work(), signalled]);
  } finally {
    stopServing();
    await http?.close();
    await monitor.stop().finally(stoppedProperly);
  }
}
