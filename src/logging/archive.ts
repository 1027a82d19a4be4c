// Moves closed logs from current/ into dated folders. Each step is one rename or unlink, in an order
// that leaves every row in exactly one file whenever the process is killed:
//   current/X.log -> .rotating/X.log -> (+ X.log.part) -> (+ X.log.done) -> X.log.done alone -> archive
import { createReadStream, createWriteStream, existsSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { Settings } from "../config/schema.ts";
import { causeOf } from "../errors.ts";
import { makeFolder, shortPath } from "../paths.ts";
import { runProgram } from "../programs.ts";
import { type Clock, repeat } from "../protocol/clock.ts";
import type { Diagnostics } from "../protocol/report.ts";
import {
  archiveName,
  CURRENT,
  listFolder,
  parseCurrentName,
  parseStagedName,
  STAGING,
  stagedName,
} from "./archive-names.ts";
import { expire } from "./expiry.ts";
import { mendLeftover } from "./leftovers.ts";
import { move } from "./move.ts";
import type { ClosedLog, Shelf } from "./shelf.ts";

const POSTPROCESS_SECONDS = 300;

export class Archive implements Shelf {
  readonly rotates = true;
  readonly folder: string;
  readonly #staging: string;
  readonly #stopping = new AbortController();
  #work: Promise<void> = Promise.resolve();
  #queued = false;
  #failing: string | undefined;
  #expiredAt = -Infinity;
  #stopTimer = (): void => {};

  constructor(
    private readonly root: string,
    public settings: Settings["logs"],
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
  ) {
    this.folder = join(root, CURRENT);
    this.#staging = join(root, STAGING);
  }

  /** Archives what the last run left. */
  start(): void {
    for (const name of listFolder(this.folder)) {
      const log = parseCurrentName(name);
      try {
        if (log) this.retireLeftover(log.path, log.extension);
      } catch (error) {
        this.#fail(`cannot archive ${shortPath(join(this.folder, name))}: ${causeOf(error)}`);
      }
    }
    this.#stopTimer = repeat(this.clock, 60, () => this.#schedule());
    this.#schedule();
  }

  /** Lets the archiving in hand end. A post-processor gets a few seconds more. */
  async stop(): Promise<void> {
    this.#stopTimer();
    const cancel = this.clock.after(5, () => this.#stopping.abort());
    await this.settled();
    cancel();
  }

  settled(): Promise<void> {
    return this.#work;
  }

  retire(log: ClosedLog): void {
    makeFolder(this.#staging);
    const staged = (closed: number): string => join(this.#staging, stagedName({ ...log, closed }));
    let { closed } = log;
    while (existsSync(staged(closed)) || existsSync(`${staged(closed)}.done`)) closed++;
    move(join(this.folder, log.path + log.extension), staged(closed));
    this.#schedule();
  }

  retireLeftover(path: string, extension: string): void {
    const file = join(this.folder, path + extension);
    const times = mendLeftover(file, extension);
    if (statSync(file).size === 0) rmSync(file);
    else this.retire({ path, extension, ...times });
  }

  #schedule(): void {
    if (this.#queued) return;
    this.#queued = true;
    this.#work = this.#work.then(() => this.#archiveStaged());
  }

  async #archiveStaged(): Promise<void> {
    this.#queued = false;
    let failure: string | undefined;
    const names = new Set(listFolder(this.#staging).map((name) => name.replace(/\.(done|part)$/, "")));
    for (const name of names) {
      const log = parseStagedName(name);
      if (!log || this.#stopping.signal.aborted) continue;
      try {
        await this.#postprocess(await this.#archive(join(this.#staging, name), log));
      } catch (error) {
        failure ??= `cannot archive ${log.path}${log.extension} to ${shortPath(join(this.root, archiveName(log)))}: ${causeOf(error)}`;
      }
    }
    if (names.size > 0 || this.clock.elapsed() - this.#expiredAt >= 3600) {
      this.#expiredAt = this.clock.elapsed();
      await expire(this.root, this.settings, this.clock.now()).catch((error) => {
        failure ??= `cannot delete old logs: ${causeOf(error)}`;
      });
    }
    if (failure) this.#fail(failure);
    else if (names.size > 0) this.#failing = undefined;
  }

  async #archive(staged: string, log: ClosedLog): Promise<string> {
    const [part, done] = [`${staged}.part`, `${staged}.done`];
    if (log.extension !== ".log" && !existsSync(done)) renameSync(staged, done);
    if (!existsSync(done)) {
      try {
        // zlib works on the thread pool.
        await pipeline(createReadStream(staged), createGzip(), createWriteStream(part));
        const handle = await open(part, "r+");
        await handle.sync().finally(() => handle.close());
        renameSync(part, done);
      } finally {
        rmSync(part, { force: true });
      }
    }
    rmSync(staged, { force: true });
    // A name is taken after a quick restart, a clock step or in the hour that autumn repeats.
    const named = (closed: number): string => join(this.root, archiveName({ ...log, closed }));
    let { closed } = log;
    while (existsSync(named(closed))) closed++;
    makeFolder(dirname(named(closed)));
    utimesSync(done, closed, closed);
    renameSync(done, named(closed));
    return named(closed);
  }

  async #postprocess(file: string): Promise<void> {
    const { postprocess } = this.settings;
    if (!postprocess) return;
    try {
      await runProgram([...postprocess, file], {
        seconds: POSTPROCESS_SECONDS,
        cwd: dirname(this.root),
        signal: this.#stopping.signal,
      });
    } catch (error) {
      this.diagnostics.notice({
        note: "Monitor::Postprocess_Failed",
        msg: `logs.postprocess failed: ${causeOf(error)}`,
        sub: shortPath(file),
        identifier: "postprocess",
      });
    }
  }

  #fail(msg: string): void {
    const sub = "No row is lost: the log is kept, and archiving is tried again each minute.";
    if (!this.#failing) this.diagnostics.notice({ note: "Monitor::Rotation_Failed", msg, sub });
    this.#failing = msg;
  }
}
