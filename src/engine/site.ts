// A home with its settings, and what follows from them for the scripts.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { loadSettings } from "../config/load.ts";
import type { Settings } from "../config/schema.ts";
import type { Reach } from "../discovery/topology.ts";
import { Failure } from "../errors.ts";
import type { GrantSettings } from "../grants.ts";
import { findPackages, type Package } from "../packages/find.ts";
import { addPlugins, builtInExtensions, type Extensions } from "../packages/natives.ts";
import { Home } from "../paths.ts";
import type { Role } from "../protocol/nodes.ts";
import type { NoticeSetup } from "../protocol/notices.ts";
import { advise } from "../values/nearest.ts";
import { quote } from "../values/text.ts";

export interface SiteOptions {
  home: string;
  /** Each as `a.b=VALUE`. */
  set: string[];
  bare?: boolean;
  /** For a node that has joined a cluster: its role and name, and the deployed folder that stands in for site/. */
  role?: Role;
  node?: string;
  policy?: string;
}

export class Site {
  readonly home: Home;
  readonly settingsFile: string;
  readonly settings: Settings;
  /** What is built in. `openSite` adds what native plugins provide. */
  extensions: Extensions = builtInExtensions();
  #found: Package[] | undefined;

  /** It throws if the settings are wrong. */
  constructor(
    readonly options: SiteOptions,
    settingsFile?: string,
  ) {
    this.home = new Home(options.home, options.policy);
    this.settingsFile = settingsFile ?? new Home(options.home).siteFile("config.yaml");
    this.settings = loadSettings(this.settingsFile, options.set);
  }

  /** The site's policy: what loads unless `--bare` is given. */
  get entries(): string[] {
    const { home, node } = this;
    const forRole = node ? [join(home.site, `${node.role}.ts`)].filter(existsSync) : [];
    return this.options.bare
      ? []
      : [...this.packages.flatMap(({ script }) => script ?? []), home.siteFile("local.ts"), ...forRole];
  }

  /** Absent on a single machine. */
  get node(): { name: string; role: Role } | undefined {
    const { role = this.settings.cluster.listen ? "manager" : undefined, node } = this.options;
    return role && { name: node ?? role, role };
  }

  /** Every package on the search path. */
  get found(): Package[] {
    this.#found ??= findPackages(this.home, this.settings.packages);
    return this.#found;
  }

  /** Those that are active. */
  get packages(): Package[] {
    return this.options.bare ? [] : this.found.filter(({ name }) => !this.settings.packages.disabled.includes(name));
  }

  /** The schema cannot check this setting, since plugins add writers. */
  checkWriter(): void {
    const [{ writer }, known] = [this.settings.logs, Object.keys(this.extensions.writers)];
    if (!known.includes(writer)) throw new Failure(`logs.writer is ${quote(writer)}; ${advise(writer, known)}`);
  }

  /** The networks of the settings, and those that the command line adds. */
  reach({ networks, local }: Reach): Reach {
    const configured = this.settings.networks;
    const added = networks.filter(({ cidr }) => !configured.some((each) => each.cidr === cidr));
    return { local, networks: [...configured, ...added] };
  }

  get grants(): GrantSettings {
    const { home, settings } = this;
    const secrets = [
      settings.mail.smtp?.password_file,
      settings.control.tls?.key_file,
      ...Object.values(settings.webhooks).map((hook) => hook.token_file),
    ];
    const inHome = (paths: (string | undefined)[]): string[] =>
      paths.flatMap((path) => (path ? resolve(home.root, path) : []));
    return {
      allowed: [home.site, ...this.packages.map(({ folder }) => folder), ...inHome(settings.sandbox.read)],
      denied: [this.settingsFile, join(home.site, "config.yaml"), home.state, ...inHome(secrets)],
    };
  }

  get noticeSetup(): NoticeSetup {
    const { mail, webhooks, notices } = this.settings;
    const { alarm_interval: _, ...shortcuts } = notices;
    const page_to = mail.page_to.length > 0 ? mail.page_to : mail.to;
    return { ...shortcuts, to: mail.to, page_to, webhooks: Object.keys({ ...webhooks, ...this.extensions.channels }) };
  }
}

/** A site with its native plugins, for the commands that run scripts. */
export async function openSite(options: SiteOptions, settingsFile?: string): Promise<Site> {
  const site = new Site(options, settingsFile);
  await addPlugins(site.extensions, site.packages, site.settings);
  site.checkWriter();
  return site;
}

/** A script of the command line: a file, or the name of a shipped policy. */
export function entryOf(script: string): string {
  return script.startsWith("lanwarden/") && !existsSync(script) ? script : resolve(script);
}
