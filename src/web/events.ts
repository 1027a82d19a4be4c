// The live stream of events, as server-sent events.
import type { ServerResponse } from "node:http";
import type { TimedEvent } from "../protocol/events.ts";

const MAX_STREAMS = 100;
/** A reader that is this far behind is cut off, and must fetch the hosts again. */
const MAX_BEHIND = 8 << 20;
const KEEP_ALIVE_MS = 15_000;

export class EventStreams {
  readonly #open = new Set<ServerResponse>();

  get isFull(): boolean {
    return this.#open.size >= MAX_STREAMS;
  }

  /** The stream ends when its token is no longer valid. */
  add(response: ServerResponse, isAllowed: () => boolean): void {
    this.#open.add(response);
    const timer = setInterval(() => {
      try {
        if (isAllowed()) return void response.write(":\n\n");
      } catch {
        // A token that cannot be read allows nothing.
      }
      response.destroy();
    }, KEEP_ALIVE_MS);
    response.on("close", () => {
      clearInterval(timer);
      this.#open.delete(response);
    });
    response.write(":\n\n");
  }

  send({ name, time, payload }: TimedEvent): void {
    if (this.#open.size === 0) return;
    const text = `event: ${name}\ndata: ${JSON.stringify({ time, ...payload })}\n\n`;
    for (const response of this.#open) {
      if (response.writableLength > MAX_BEHIND) response.destroy();
      else if (!response.writableEnded) response.write(text);
    }
  }
}
