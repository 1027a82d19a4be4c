import type { AddressRecord, DeviceRecord } from "../protocol/device.ts";
import type { Place } from "../protocol/sighting.ts";
import type { Address, Device } from "./device.ts";

export const placeKey = ({ segment, ip }: Place): string => `${ip} ${segment}`;

/** The devices, by id, MAC and place. */
export class Registry {
  readonly byId = new Map<string, Device>();
  readonly byMac = new Map<string, Device>();
  readonly #segments = new Set<string>();
  readonly #places = new Map<string, Address["place"]>();

  /** `heard` is when its silence starts. */
  add(record: DeviceRecord, heard: number): Device {
    const device: Device = { ...record, addresses: [], heard, checked: heard };
    this.byId.set(device.id, device);
    for (const mac of device.macs) this.byMac.set(mac, device);
    for (const address of record.addresses) {
      // Silence is not counted across a restart, but an address that had fallen behind stays behind.
      const { place } = this.bind(device, address, heard - Math.max(0, record.last_seen - address.last_seen));
      const rival = place.holder.addresses.find((other) => other.place === place);
      if (place.holder === device || !rival) continue;
      const [former, holder] = rival.last_seen < address.last_seen ? [place.holder, device] : [device, place.holder];
      Object.assign(place, { holder, formerName: former.learned?.text });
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

  /** The same on every segment. */
  holdersOf(ip: string): Device[] {
    return [...this.#segments].flatMap((segment) => this.holder({ segment, ip }) ?? []);
  }

  /** Gives a device an address. It becomes the holder only of a place that had none. */
  bind(device: Device, record: AddressRecord, heard: number): Address {
    const key = placeKey(record);
    const place = this.#places.get(key) ?? { holder: device, users: 0 };
    if (!this.holder(record)) place.holder = device;
    place.users++;
    this.#places.set(key, place);
    this.#segments.add(record.segment);
    const address = { ...record, heard, place };
    device.addresses.push(address);
    return address;
  }

  unbind(device: Device, address: Address): void {
    device.addresses = device.addresses.filter((other) => other !== address);
    if (--address.place.users === 0) this.#places.delete(placeKey(address));
  }
}
