// Runs scripts with no state and no delivery: logs go into one folder, and mails below it.

import { join } from "node:path";
import { fileChannel } from "../delivery/channels/files.ts";
import { Drafts } from "../delivery/drafts.ts";
import type { OutgoingMessage } from "../delivery/message.ts";
import { causeOf, Failure } from "../errors.ts";
import { Inventory } from "../inventory/inventory.ts";
import { Logs } from "../logging/logs.ts";
import { plainShelf } from "../logging/shelf.ts";
import type { Clock } from "../protocol/clock.ts";
import type { NoticeRecord } from "../protocol/notices.ts";
import type { Diagnostics } from "../protocol/report.ts";
import { plural } from "../values/text.ts";
import { type Console, createDiagnostics, showAndLog } from "./outlet.ts";
import { Policy } from "./policy.ts";
import { engineServices } from "./services.ts";
import type { Site } from "./site.ts";

export interface Observer extends Console {
  onNotice?(notice: NoticeRecord): void;
  /** Takes each mail, in place of its file. */
  onMail?(message: OutgoingMessage): void;
}

export class OfflineRun {
  readonly policy: Policy;
  readonly diagnostics: Diagnostics;
  readonly inventory: Inventory;
  mails = 0;
  readonly #logs: Logs;
  readonly drafts: Drafts;
  #writing: Promise<unknown> = Promise.resolve();
  #mailFailure: string | undefined;
  #changed = false;

  constructor(
    readonly site: Site,
    out: string,
    clock: Clock,
    console: Observer,
  ) {
    const { settings } = site;
    const diagnostics = createDiagnostics(console, () => this.policy);
    const channel = fileChannel(settings.mail, join(out, "mail"));
    this.diagnostics = diagnostics;
    this.inventory = new Inventory({
      settings: settings.discovery,
      clock,
      diagnostics,
      recorded: true,
      onChange: () => (this.#changed = true),
    });
    this.#logs = new Logs(plainShelf(out), settings.logs, clock, diagnostics);
    this.#logs.writers = site.extensions.writers;
    this.drafts = new Drafts(settings, (message) => {
      this.mails++;
      if (console.onMail) return console.onMail(message);
      this.#writing = this.#writing
        .then(() => channel.send(message))
        .catch((error) => (this.#mailFailure = `cannot write mail to ${channel.description}: ${causeOf(error)}`));
    });
    this.policy = new Policy({
      clock,
      diagnostics,
      services: engineServices(() => this),
      take: (results) => {
        showAndLog(results, console, this.#logs);
        for (const effect of results.effects) {
          if (effect.kind === "notice") console.onNotice?.(effect.notice);
          if (effect.kind === "notice") this.drafts.accept(effect.notice);
          else if (effect.kind === "notice_released") this.drafts.release(effect.id, effect.wording);
        }
      },
    });
  }

  /** Hands the inventory's events to the scripts. */
  relay(): void {
    if (!this.#changed) return;
    this.#changed = false;
    for (const event of this.inventory.journal.takeEvents()) this.policy.send({ kind: "event", ...event }, event.time);
  }

  /** Raises `done` and closes the logs. It throws if anything could not be written. */
  async finish(): Promise<void> {
    this.inventory.stop();
    this.relay();
    await this.policy.stop();
    this.drafts.flush(Infinity);
    const lost = this.#logs.close();
    await this.#writing;
    if (lost > 0) throw new Failure(`${plural(lost, "row")} could not be logged: ${this.#logs.trouble}`);
    if (this.#mailFailure) throw new Failure(this.#mailFailure);
  }
}
