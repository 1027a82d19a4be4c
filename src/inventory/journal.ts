import type { DeviceRecord } from "../protocol/device.ts";
import type { EngineEvent, EngineEvents, Host, TimedEvent } from "../protocol/events.ts";
import type { Scope } from "../protocol/sighting.ts";
import { type Device, toHost, toRecord } from "./device.ts";

/** What has happened since the last time, to be stored in one transaction. */
export interface Changes {
  devices: DeviceRecord[];
  /** The ids of devices that are gone, each with the id under which its history is kept, if it is. */
  removed: [id: string, heir?: string][];
  events: TimedEvent[];
  /** Scopes whose first sweep has ended. */
  baselined: Scope[];
}

export type HostEventName = {
  [Name in keyof EngineEvents]: "host" extends keyof EngineEvents[Name] ? Name : never;
}[keyof EngineEvents];
export type Details<Name extends HostEventName> = Omit<EngineEvents[Name], "host">;

export class Journal {
  /** New devices that are not announced yet, with the events that must follow their `host_new`. */
  readonly held = new Map<Device, (() => void)[]>();
  readonly #dirty = new Set<Device>();
  #rest: Omit<Changes, "devices"> = { removed: [], events: [], baselined: [] };

  constructor(
    private readonly isIgnored: (host: Host) => boolean,
    private readonly onChange: () => void,
  ) {}

  /** A held device is not stored: were the process killed, it would be known without ever having been new. */
  touch(device: Device): void {
    if (this.held.has(device)) return;
    this.#dirty.add(device);
    this.onChange();
  }

  host(device: DeviceRecord): Host {
    const host = toHost(device);
    if (this.isIgnored(host)) host.ignored = true;
    return host;
  }

  raise<Name extends HostEventName>(name: Name, device: Device, time: number, details: Details<Name>): void {
    const followers = this.held.get(device);
    if (followers) return void followers.push(() => this.raise(name, device, time, details));
    this.touch(device);
    const host = this.host(device);
    if (!host.ignored || name === "host_edited")
      this.event({ name, payload: { host, ...details } } as EngineEvent, time);
  }

  event(event: EngineEvent, time: number): void {
    this.#rest.events.push({ ...event, time });
    this.onChange();
  }

  baselined(scopes: Scope[]): void {
    this.#rest.baselined.push(...scopes);
  }

  removed(device: Device, heir?: Device): void {
    this.#dirty.delete(device);
    this.held.delete(device);
    this.#rest.removed.push([device.id, heir?.id]);
    this.onChange();
  }

  /** For a run that stores nothing. */
  takeEvents(): TimedEvent[] {
    this.#clean();
    return this.take().events;
  }

  take(): Changes {
    const changes = { ...this.#rest, devices: [...this.#dirty].map(toRecord) };
    this.#clean();
    this.#rest = { removed: [], events: [], baselined: [] };
    return changes;
  }

  #clean(): void {
    for (const device of this.#dirty) if (device.ended) device.ended = undefined;
    this.#dirty.clear();
  }
}
