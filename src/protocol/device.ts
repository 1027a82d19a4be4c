import type { HostState } from "./events.ts";
import type { FoundName } from "./sighting.ts";

export interface AddressRecord {
  ip: string;
  segment: string;
  first_seen: number;
  last_seen: number;
  /** Present while the device is up with this address: when that began, how it was seen, and with which MAC. */
  stay?: { since: number; method: string; mac?: string };
}

/** A device as the store keeps it. Changing this takes a migration. */
export interface DeviceRecord {
  id: string;
  /** The one last used comes first. Empty behind a router. */
  macs: string[];
  /** The main one comes first. */
  addresses: AddressRecord[];
  /** Addresses whose stay has ended since the device was last stored. History takes them; they are not kept. */
  ended?: AddressRecord[];
  segment: string;
  method: string;
  state: HostState;
  first_seen: number;
  last_seen: number;
  baseline: boolean;
  /** It is baseline, and no `sweep_done` has listed it yet. */
  unlisted?: boolean;
  /** It was never seen itself: a neighbour table or an imported file told of it. */
  unseen?: "hearsay" | "import";
  learned?: FoundName & { time: number };
  vendor_class?: string;
  product?: string;
  services?: string[];
  /** A list of the scripts' had it when they were last asked. */
  approved_by_policy?: boolean;
  // What people have said of it.
  label?: string;
  approved?: boolean;
  ignored?: boolean;
  priority?: number;
  down_after?: number;
}

/** A change by hand. What is absent stays; `false`, 0 and an empty label take a setting back. */
export type HostEdit = Pick<DeviceRecord, "label" | "approved" | "ignored" | "priority" | "down_after">;

/** What an inventory file says of one device. It has a MAC, an address or both. */
export interface ImportedHost
  extends Partial<
    Pick<
      DeviceRecord,
      "id" | "segment" | "first_seen" | "last_seen" | "baseline" | "vendor_class" | "product" | "services"
    >
  > {
  macs: string[];
  ips: string[];
  /** A name that the device gave itself, as opposed to the label in `edit`. */
  name?: string;
  edit: HostEdit;
}
