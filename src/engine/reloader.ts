// Reloads a monitor's site, one reload at a time: on request, or when its files change.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { causeOf, Failure } from "../errors.ts";
import { isInside } from "../paths.ts";
import { plural } from "../values/text.ts";
import type { Monitor } from "./monitor.ts";
import { Site } from "./site.ts";

/** An editor saves in several steps. */
const REST_MS = 150;
/** How many of the new scripts' reports a reload passes on. reporter.log has them all. */
const MAX_TOLD = 20;

const NEED_RESTART: Record<string, (site: Site) => unknown> = {
  control: ({ settings }) => settings.control,
  cluster: ({ settings }) => ({ ...settings.cluster, networks: undefined }),
  "packages.native": ({ settings: { packages } }) =>
    packages.native.filter((name) => !packages.disabled.includes(name)),
  "packages.settings": ({ settings }) => settings.packages.settings,
};

export interface Reloaded {
  scripts: number;
  warnings: string[];
}

export class Reloader {
  readonly #first: Site;
  #last: Promise<unknown> = Promise.resolve();
  #waiting: Promise<Reloaded> | undefined;

  constructor(private readonly monitor: Monitor) {
    this.#first = monitor.site;
  }

  /** It throws, and nothing has changed, if the settings or the scripts do not load. */
  reload(): Promise<Reloaded> {
    // Requests that come while one is still waiting its turn are all served by it.
    this.#waiting ??= this.#last.then(() => {
      this.#waiting = undefined;
      return this.#reload();
    });
    this.#last = this.#waiting.catch(() => {});
    return this.#waiting;
  }

  /** Follows the site's scripts and settings. Tables follow their own files. */
  async watch(): Promise<void> {
    const { watch } = await import("chokidar");
    const { monitor } = this;
    const { root, site } = monitor.site.home;
    let loaded: string[] = [];
    const recall = (): string[] => {
      loaded = [monitor.site.settingsFile, ...monitor.policy.run.sandbox.sources.keys()].map((file) => resolve(file));
      return loaded;
    };
    const isHidden = (path: string): boolean =>
      isInside(site, path) ? /\/(\.|node_modules)/.test(path.slice(site.length)) : path !== root;
    const ignored = (path: string): boolean => isInside(root, path) && isHidden(path) && !loaded.includes(path);
    const watcher = watch([root, ...recall()], { ignoreInitial: true, ignored });
    watcher.on("error", () => {});
    watcher.once("error", (error) =>
      monitor.diagnostics.report({ level: "warning", message: `--watch may miss changes: ${causeOf(error)}` }),
    );
    let timer: NodeJS.Timeout | undefined;
    const reloadSoon = (): void => {
      clearTimeout(timer);
      timer = setTimeout(async () => {
        await this.reload().catch(() => {});
        watcher.add(recall());
      }, REST_MS);
    };
    watcher.on("all", (_, path) => {
      const mayMatter = /(\.m?[jt]s|\/config\.yaml|\/package\.json)$/.test(path) && !/\.test\.\w+$/.test(path);
      if (mayMatter || loaded.includes(path)) reloadSoon();
    });
    await new Promise<void>((ready) => watcher.on("ready", ready));
    // No watcher has seen what was saved since the start.
    const changedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
    if (loaded.some((file) => changedAt(file) > performance.timeOrigin)) reloadSoon();
  }

  async #reload(): Promise<Reloaded> {
    const { monitor } = this;
    const { diagnostics, policy } = monitor;
    const reported: string[] = [];
    try {
      await policy.until(() => policy.hasStarted);
      if (policy.hasStopped) throw new Error("the monitor is stopping");
      const site = new Site(this.#first.options);
      site.extensions = this.#first.extensions;
      site.checkWriter();
      policy.onReport = ({ level, location, message }) => {
        if (level !== "info" && reported.length < MAX_TOLD)
          reported.push(location ? `${location}: ${message}` : message);
      };
      await monitor.reload(site).finally(() => (policy.onReport = undefined));
      const changed = Object.entries(NEED_RESTART).filter(
        ([, read]) => JSON.stringify(read(site)) !== JSON.stringify(read(this.#first)),
      );
      const warnings = changed.map(([name]) => `${name} has changed, which takes effect only after a restart`);
      const scripts = policy.run.sandbox.scripts.length;
      for (const message of warnings) diagnostics.report({ level: "warning", message });
      diagnostics.report({ level: "info", message: `reloaded the settings and ${plural(scripts, "script")}` });
      return { scripts, warnings: [...reported, ...warnings] };
    } catch (error) {
      const message = `${causeOf(error)}\nNothing was reloaded; the old policy goes on.`;
      diagnostics.report({ level: "error", message: message.replace(/([.?]?)\n/g, (_, mark) => `${mark || "."} `) });
      throw new Failure(message);
    }
  }
}
