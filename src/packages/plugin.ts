// All that a native plugin can be. These types are the module "lanwarden/plugin".
import type { Channel } from "../delivery/message.ts";
import type { Reader } from "../input/reader.ts";
import type { WriterFactory } from "../logging/writers/writer.ts";

export type { Channel, Reader, WriterFactory };

/** What a discovery source has seen: a MAC, an address or both. */
export interface Seen {
  mac?: string;
  ip?: string;
  segment: string;
  name?: string;
  /** The device exists, but may not be there now. */
  hearsay?: boolean;
}

/** Is started once by `run`. It tells of devices until the signal is aborted, and its name becomes their `method`. */
export type DiscoverySource = (tell: (seen: Seen) => void, signal: AbortSignal) => void | Promise<void>;

/** Each by the name under which it is used. */
export interface Provided {
  sources?: Record<string, DiscoverySource>;
  /** For an input's `reader`. */
  readers?: Record<string, Reader>;
  /** For a filter's `writer`, and `logs.writer`. Files with the extension `.log` are archived like any log. */
  writers?: Record<string, WriterFactory>;
  /** Each is a notice action. */
  channels?: Record<string, Channel>;
  /** For scripts' `callNative`. Arguments and results are what JSON can hold. */
  functions?: Record<string, (...args: never[]) => unknown>;
}

/**
 * A plugin's default export. It gets what `packages.settings` has for its package. It should open and start
 * nothing, since `check` and `plugins` call it too.
 */
export type Plugin = (settings: Record<string, unknown>) => Provided | Promise<Provided>;
