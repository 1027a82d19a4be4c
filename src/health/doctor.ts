// Looks for what would keep a site from working. It probes no host, and sends no mail.
import { accessSync, constants, existsSync } from "node:fs";
import { connect } from "node:net";
import { dirname, resolve } from "node:path";
import { loadSite } from "../authoring/check.ts";
import { askMonitor } from "../control/socket.ts";
import type { Status as MonitorStatus } from "../control/status.ts";
import { readSecret } from "../delivery/channels/secrets.ts";
import { openSystem } from "../discovery/system.ts";
import { Topology } from "../discovery/topology.ts";
import type { Site, SiteOptions } from "../engine/site.ts";
import { causeOf } from "../errors.ts";
import { Home, shortPath } from "../paths.ts";
import { DISK_REMEDY, diskSpace, diskTrouble } from "../store/disk.ts";
import { hasJoined } from "../store/joined.ts";
import { Store } from "../store/store.ts";
import { formatSize } from "../values/size.ts";
import { plural } from "../values/text.ts";
import { crashFile, lastCrash } from "./crash.ts";

export interface Finding {
  topic: string;
  /** A `warning` is worth knowing; a `problem` keeps something from working. */
  level: "ok" | "warning" | "problem";
  message: string;
  remedy?: string;
}

/** What a monitor and a node's agent can both tell. */
type Status = Pick<MonitorStatus, "problems"> & Partial<Pick<MonitorStatus, "pid" | "networks" | "advice">>;

type Result = Omit<Finding, "topic">;

const ok = (message: string): Result => ({ level: "ok", message });
const warning = (message: string, remedy: string): Result => ({ level: "warning", message, remedy });
const problem = (message: string, remedy: string): Result => ({ level: "problem", message, remedy });

async function checkScripts(site: Site): Promise<Result[]> {
  const { problems, scripts } = await loadSite(site, site.entries);
  const found = problems
    .slice(0, 3)
    .map(({ location, message }) =>
      problem(location ? `${location}: ${message}` : message, "lanwarden check shows every problem in its place."),
    );
  return found.length > 0 ? found : [ok(`${plural(scripts.length, "script")} load`)];
}

function checkFolders({ state, logs }: Home): Result[] {
  const nearest = (path: string): string => (existsSync(path) ? path : nearest(dirname(path)));
  const found = [state, logs].flatMap((folder) => {
    try {
      accessSync(nearest(folder), constants.W_OK | constants.X_OK);
      return [];
    } catch (error) {
      return problem(
        `cannot write to ${shortPath(folder)}: ${causeOf(error)}`,
        "Give the folder to this user, or name another with --home.",
      );
    }
  });
  return found.length > 0 ? found : [ok("state/ and logs/ can be written")];
}

/** A running monitor knows best what it may do, since it may have more permissions than this command. */
async function checkPermissions(status: Status | undefined): Promise<Result[]> {
  const found = (status?.advice ?? (await openSystem()).advice).map((advice) => {
    const [message = advice, remedy = "Nothing can be done about it on this system."] = advice.split(/\. (?=To )/);
    return warning(message, remedy);
  });
  return found.length > 0 ? found : [ok("raw sockets can be opened")];
}

async function checkNetworks({ settings }: Site, status: Status | undefined): Promise<Result[]> {
  const topology = new Topology(await openSystem(), { networks: settings.networks, local: false }, settings.discovery);
  await topology.refresh();
  const targets =
    status?.networks ??
    topology.targets.map((target) => ({
      cidr: target.cidr,
      interface: target.link,
      trouble: (target.link && topology.linkTrouble(target.link)) || topology.targetTrouble(target),
    }));
  const links = [...topology.links.keys()].join(", ");
  if (targets.length === 0 && settings.cluster.listen) return [ok("the sensors do the sweeping")];
  if (targets.length === 0)
    return [
      warning(
        `no network is named; the interfaces are ${links}`,
        "Give run a network or --local, or set networks in site/config.yaml.",
      ),
    ];
  return targets.map(({ cidr, interface: link, trouble }) => {
    const what = `${cidr} ${link ? `on ${link}` : "through the routing table"}`;
    return trouble
      ? problem(`${what}: ${trouble}`, `Bring it up, or correct networks. The interfaces are ${links}.`)
      : ok(what);
  });
}

function reach(host: string, port: number): Promise<void> {
  const socket = connect({ host, port, timeout: 5000 });
  return new Promise<void>((resolve, reject) => {
    socket
      .on("connect", resolve)
      .on("error", reject)
      .on("timeout", () => reject(new Error("no answer within 5 s")));
  }).finally(() => socket.destroy());
}

async function checkMail({ settings: { mail, webhooks }, home }: Site): Promise<Result[]> {
  const { smtp, sendmail } = mail;
  const remedy = "Correct mail in site/config.yaml; lanwarden mail test names the stage that fails.";
  if (!smtp && !sendmail) {
    return [
      Object.keys(webhooks).length > 0
        ? ok("notices go to webhooks")
        : warning(
            "no mail server is set, so mails are only written to logs/mail/",
            "Set mail.to and mail.smtp in site/config.yaml.",
          ),
    ];
  }
  const port = smtp?.port ?? { starttls: 587, tls: 465, none: 25 }[smtp?.security ?? "starttls"];
  const where = smtp ? `${smtp.host}:${port}` : sendmail;
  try {
    if (smtp) readSecret("mail.smtp.password", smtp.password_env, smtp.password_file, home.root);
    if (smtp) await reach(smtp.host, port);
    else if (sendmail?.includes("/")) accessSync(resolve(home.root, sendmail), constants.X_OK);
    return [ok(`${where} can be reached; lanwarden mail test sends a message`)];
  } catch (error) {
    return [problem(`${where}: ${causeOf(error)}`, remedy)];
  }
}

function checkState({ state }: Home): Result[] {
  const store = Store.forReading(state);
  try {
    const verdict = String(store.database.pragma("quick_check(1)", { simple: true }));
    const undelivered = store.outbox.lastError();
    if (verdict !== "ok")
      return [problem("the state is damaged", "Restore a backup, or move state/ away to start afresh.")];
    return [
      undelivered
        ? problem(`messages wait for ${undelivered}`, "They are sent once that is mended.")
        : ok(
            hasJoined(state)
              ? "the inventory is the manager's"
              : `${plural(store.hosts.devices().length, "host")} known`,
          ),
    ];
  } finally {
    store.close();
  }
}

function checkDisk(home: Home): Result[] {
  const space = diskSpace(home);
  const trouble = diskTrouble(space);
  return [trouble ? problem(trouble, DISK_REMEDY) : ok(`${formatSize(space.free)} free`)];
}

function checkMonitor({ state }: Home, status: Status | undefined): Result[] {
  const crash = lastCrash(state, status !== undefined);
  return [
    ok(status?.pid ? `running as process ${status.pid}` : "not running"),
    ...(status?.problems ?? []).map((each) => problem(each, "reporter.log and notice.log tell more.")),
    ...(crash
      ? [
          warning(
            crash,
            `Its events are raised again at the next start. For the cause, see ${shortPath(crashFile(state))} and the system's log.`,
          ),
        ]
      : []),
  ];
}

export async function examine(options: SiteOptions, open: (options: SiteOptions) => Promise<Site>): Promise<Finding[]> {
  const findings: Finding[] = [];
  const check = async (topic: string, remedy: string, run: () => Result[] | Promise<Result[]>): Promise<void> => {
    const results = await (async () => run())().catch((error) =>
      causeOf(error)
        .split("\n")
        .map((line) => problem(line, remedy)),
    );
    findings.push(...results.map((result) => ({ topic, ...result })));
  };
  const home = new Home(options.home);
  const asOwner = "Run this as the user that the monitor runs as.";
  let site: Site | undefined;
  let status: Status | undefined;
  await check("monitor", asOwner, async () => {
    status = (await askMonitor(home.state, "status", {}))?.value as Status | undefined;
    return checkMonitor(home, status);
  });
  await check("settings", "docs/settings.md lists every setting.", async () => {
    site = await open(options);
    return [ok(shortPath(site.settingsFile))];
  });
  await check("permissions", asOwner, async () => [...(await checkPermissions(status)), ...checkFolders(home)]);
  for (const [topic, run] of Object.entries({ scripts: checkScripts, interfaces: checkNetworks, mail: checkMail })) {
    const [loaded, role] = [site, site?.options.role];
    const isOthers = (topic === "mail" && role) || (topic === "interfaces" && role === "logger");
    if (loaded && !isOthers) await check(topic, asOwner, () => run(loaded, status));
  }
  // The store says itself what to do about damage.
  await check("state", "The monitor cannot start until it can open this.", () => checkState(home));
  await check("disk", asOwner, () => checkDisk(home));
  return findings;
}
