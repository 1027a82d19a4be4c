import { Roster } from "../cluster/credentials.ts";
import type { Outcome } from "../cluster/requests.ts";
import { MANAGER, NODE_NAME } from "../cluster/wire/frames.ts";
import { CLUSTER_ADDRESS } from "../config/cluster.ts";
import { perform } from "../control/perform.ts";
import { Site, type SiteOptions } from "../engine/site.ts";
import { Failure, UsageError } from "../errors.ts";
import { advise } from "../values/nearest.ts";
import { printable, quote } from "../values/text.ts";
import { plainConsole } from "./console.ts";
import { jsonText, printJson, printLines, printTable, timeCell } from "./output.ts";

type Options = SiteOptions & { json?: boolean };

export function invite(name: string, options: SiteOptions & { logger?: string; address?: string }): void {
  const { home, settings } = new Site(options);
  const { listen, loggers } = settings.cluster;
  const { logger, address = listen } = options;
  if (!listen || !address) throw new Failure('set cluster.listen first, such as "tcp://10.0.0.5:5555"');
  if (!NODE_NAME.test(name) || name === MANAGER)
    throw new UsageError(`${quote(name)} cannot be a node's name; expected letters, digits, - and _`);
  const wrong = [address, logger].find(
    (each) => each !== undefined && (!CLUSTER_ADDRESS.test(each) || /\/\/(\*|0\.0\.0\.0|\[::\]):/.test(each)),
  );
  if (wrong)
    throw new UsageError(
      `other machines cannot connect to ${quote(wrong)}; give ${wrong === logger ? "--logger" : "--address"} one such as tcp://10.0.0.5:5555`,
    );
  const roster = new Roster(home.state);
  if (roster.names().includes(name))
    throw new Failure(`${name} is invited already; for a new token, first: lanwarden cluster revoke ${name}`);
  printLines([roster.invite({ name, role: logger ? "logger" : "sensor", listen: logger }, address)]);
  plainConsole.say("info", `The token is a secret. On ${name}: lanwarden run ${logger ? "" : "NETWORK "}--join TOKEN`);
  if (logger && !loggers.includes(name))
    plainConsole.say("info", `Then add ${name} to cluster.loggers, and restart the manager.`);
}

export function revoke(name: string, options: SiteOptions): void {
  const roster = new Roster(new Site(options).home.state);
  const names = roster.names();
  if (!names.includes(name)) throw new Failure(`no node ${quote(name)} is invited; ${advise(name, names)}`);
  roster.revoke(name);
  printLines([`revoked ${name}`]);
}

export async function nodes(options: Options): Promise<void> {
  const list = await perform(options, "listNodes");
  if (options.json) return printJson(list);
  printTable(list, {
    NODE: ({ name }) => name,
    ROLE: ({ role }) => role,
    STATE: ({ state }) => state,
    NETWORKS: ({ networks }) => networks.map(({ cidr }) => cidr).join(","),
    PID: ({ pid }) => pid?.toString(),
    RESTARTS: ({ restarts }) => restarts?.toString(),
    SPOOLED: ({ spooled }) => spooled?.toString(),
    DEPLOYED: ({ deployed }) => deployed,
    "LAST HEARD": ({ last_heard }) => (last_heard ? timeCell(last_heard) : undefined),
  });
}

function tell(outcomes: Outcome<unknown>[], { json }: Options, show: (result: unknown) => string = String): void {
  if (outcomes.some(({ error }) => error !== undefined)) process.exitCode = 1;
  if (json) return printJson(outcomes);
  if (outcomes.length === 0) plainConsole.say("info", "no node has joined yet");
  const width = Math.max(...outcomes.map(({ name }) => name.length));
  printLines(
    outcomes.map(
      ({ name, result, error }) =>
        `${name.padEnd(width)}  ${printable(error === undefined ? show(result) : `FAILED: ${error}`)}`,
    ),
  );
}

export async function deploy(names: string[], options: Options & { force?: boolean }): Promise<void> {
  tell(await perform(options, "deployNodes", { nodes: names, force: options.force }), options);
}

export async function restart(names: string[], options: Options): Promise<void> {
  tell(await perform(options, "restartNodes", { nodes: names }), options);
}

export async function standby(names: string[], options: Options): Promise<void> {
  tell(await perform(options, "standbyNodes", { nodes: names }), options);
}

export async function print(name: string, names: string[], options: Options): Promise<void> {
  tell(await perform(options, "printOnNodes", { name, nodes: names }), options, (value) => jsonText(value ?? null));
}
