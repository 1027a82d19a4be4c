// Reloads a monitor's site, one reload at a time: on request, or when its files change.
import { resolve } from "node:path";
import { causeOf, Failure } from "../errors.ts";
import { isInside } from "../paths.ts";
import { plural } from "../values/text.ts";
import type { Monitor } from "./monitor.ts";
import { Site } from "./site.ts";

/** An editor saves in several steps. */
const REST_MS = 150;

const NEED_RESTART: Record<string, (site: Site) => unknown> = {
  "packages.native": ({ settings }) => settings.packages.native,
  "packages.settings": ({ settings }) => settings.packages.settings,
};

export interface Reloaded {
  scripts: number;
  warnings: string[];
}

export class Reloader {
  readonly #first: Site;
  #last: Promise<unknown> = Promise.resolve();

  constructor(private readonly monitor: Monitor) {
    this.#first = monitor.site;
  }

  /** It throws, and nothing has changed, if the settings or the scripts do not load. */
  reload(): Promise<Reloaded> {
    const result = this.#last.then(() => this.#reload());
    this.#last = result.catch(() => {});
    return result;
  }

  /** Follows the site's scripts and settings. Tables follow their own files. */
  async watch(): Promise<void> {
    const { watch } = await import("chokidar");
    const { monitor } = this;
    const loaded = (): string[] => [...monitor.policy.run.sandbox.sources.keys()].map((file) => resolve(file));
    const { root, site } = monitor.site.home;
    const ignored = (path: string): boolean =>
      isInside(root, path) &&
      (isInside(site, path)
        ? /\/(\.|node_modules)/.test(path.slice(site.length))
        : path !== root && !loaded().includes(path));
    const watcher = watch([root, ...loaded()], { ignoreInitial: true, ignored }).on("error", () => {});
    let timer: NodeJS.Timeout | undefined;
    watcher.on("all", (_, path) => {
      if (!/(\.m?[jt]s|\/config\.yaml|\/package\.json)$/.test(path) || /\.test\.\w+$/.test(path)) return;
      clearTimeout(timer);
      timer = setTimeout(
        () =>
          this.reload().then(
            () => watcher.add(loaded()),
            () => {},
          ),
        REST_MS,
      );
    });
    await new Promise<void>((ready) => watcher.on("ready", ready));
  }

  async #reload(): Promise<Reloaded> {
    const { monitor } = this;
    const { diagnostics, policy } = monitor;
    try {
      await policy.until(() => policy.hasStarted);
      const site = new Site(this.#first.options);
      site.extensions = this.#first.extensions;
      site.checkWriter();
      await monitor.reload(site);
      const changed = Object.entries(NEED_RESTART).filter(
        ([, read]) => JSON.stringify(read(site)) !== JSON.stringify(read(this.#first)),
      );
      const warnings = changed.map(([name]) => `${name} has changed, which takes effect only after a restart`);
      const scripts = policy.run.sandbox.scripts.length;
      for (const message of warnings) diagnostics.report({ level: "warning", message });
      diagnostics.report({ level: "info", message: `reloaded the settings and ${plural(scripts, "script")}` });
      return { scripts, warnings };
    } catch (error) {
      const message = `${causeOf(error)}\nNothing was reloaded; the old policy goes on.`;
      diagnostics.report({ level: "error", message: message.replaceAll("\n", ". ") });
      throw new Failure(message);
    }
  }
}
