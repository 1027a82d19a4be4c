import type { AddressRecord, DeviceRecord } from "../protocol/device.ts";
import type { Place } from "../protocol/sighting.ts";
import { type Address, type Device, endStay, newDevice } from "./device.ts";

const MAX_FORMER = 4096;

export const placeKey = ({ segment, ip }: Place): string => `${ip} ${segment}`;

/** The devices, by id, MAC and place. */
export class Registry {
  readonly byId = new Map<string, Device>();
  readonly byMac = new Map<string, Device>();
  readonly #segments = new Set<string>();
  readonly #places = new Map<string, Address["place"]>();
  /** Who used a place before its holder, and what that device was called. */
  readonly #former = new Map<string, { id: string; name: string }>();

  /** `heard` is when its silence starts. */
  add(record: DeviceRecord, heard: number): Device {
    const device = newDevice(record, heard);
    this.byId.set(device.id, device);
    for (const mac of device.macs) this.byMac.set(mac, device);
    for (const address of record.addresses) {
      // Silence is not counted across a restart, but an address that had fallen behind stays behind.
      const bound = this.bind(device, address, heard - Math.max(0, record.last_seen - address.last_seen));
      const { place } = bound;
      const rival = place.holder.addresses.find((other) => other.place === place);
      if (place.holder === device || !rival) continue;
      if (rival.last_seen < address.last_seen) this.handOver(bound, device);
      else this.#remember(bound, device);
    }
    return device;
  }

  remove(device: Device): void {
    for (const address of [...device.addresses]) this.unbind(device, address);
    for (const mac of device.macs) this.byMac.delete(mac);
    this.byId.delete(device.id);
  }

  /** The device that used this place last, if it still has the address. */
  holder(at: Place): Device | undefined {
    const place = this.#places.get(placeKey(at));
    return place?.holder.addresses.some((address) => address.place === place) ? place.holder : undefined;
  }

  /** The same on every segment. Where that device has moved on, the others that were last seen there. */
  holdersOf(ip: string): Device[] {
    const found = [...this.#segments].flatMap((segment) => {
      const place = this.#places.get(placeKey({ segment, ip }));
      const hasIt = ({ addresses }: Device): boolean => addresses.some((address) => address.place === place);
      return !place ? [] : hasIt(place.holder) ? place.holder : [...this.byId.values()].filter(hasIt);
    });
    return [...new Set(found)];
  }

  /** The name of another device that had this address before. */
  formerName(device: Device, at: Place): string | undefined {
    const former = this.#former.get(placeKey(at));
    return former?.id === device.id ? undefined : former?.name;
  }

  handOver(address: Address, device: Device): void {
    this.#remember(address, address.place.holder);
    address.place.holder = device;
  }

  /** Gives a device an address. It becomes the holder only of a place that had none. */
  bind(device: Device, record: AddressRecord, heard: number): Address {
    const key = placeKey(record);
    const place = this.#places.get(key) ?? { holder: device, users: 0 };
    if (!this.holder(record)) place.holder = device;
    place.users++;
    this.#places.set(key, place);
    this.#segments.add(record.segment);
    const { ip, segment, first_seen, last_seen, stay } = record;
    const address = { ip, segment, first_seen, last_seen, stay, heard, place };
    device.addresses.push(address);
    return address;
  }

  unbind(device: Device, address: Address): void {
    device.addresses = device.addresses.filter((other) => other !== address);
    endStay(device, address);
    if (address.place.holder === device) this.#remember(address, device);
    if (--address.place.users === 0) this.#places.delete(placeKey(address));
  }

  #remember(at: Place, { id, learned }: Device): void {
    if (!learned) return;
    if (this.#former.size >= MAX_FORMER) this.#former.delete(this.#former.keys().next().value as string);
    this.#former.set(placeKey(at), { id, name: learned.text });
  }
}
