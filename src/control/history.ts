// Answers about the past: who had an address, and what a device has done.
import * as z from "zod";
import { whole } from "../config/fields.ts";
import { type Device, LONGEST_GAP, nameOf } from "../inventory/device.ts";
import { findDevices } from "../inventory/find.ts";
import type { Stay } from "../store/history.ts";
import { parseAddr } from "../values/addr.ts";
import { parseMac } from "../values/mac.ts";
import { quote } from "../values/text.ts";
import { hostName } from "./hosts.ts";
import { type Keeper, NotFound, operation } from "./operation.ts";
import { period } from "./parameters.ts";

/** The ids of the hosts that go by this name or MAC, or once did. */
function idsOf({ inventory, store }: Keeper, query: string): string[] {
  const mac = parseMac(query);
  const found = findDevices(inventory, query).map(({ id }) => id);
  const ids =
    mac && found.length > 0
      ? found
      : [...found, ...(mac ? store.history.onceWith(mac) : store.history.onceNamed(query))];
  if (ids.length === 0) throw new NotFound(`no host is known as ${quote(query)}`);
  return [...new Set(ids)];
}

/** A stay stays open while no monitor runs, but a device that has not been seen for long is not taken to be there. */
function endOf(stay: Stay, device: Device | undefined, now: number): number | undefined {
  if (stay.until !== undefined || !device) return stay.until;
  const { last_seen } =
    device.addresses.find(({ ip, segment }) => ip === stay.ip && segment === stay.segment) ?? device;
  return now - last_seen > LONGEST_GAP ? last_seen : undefined;
}

const question = z.strictObject({ host: hostName.optional(), ...period });

export const listStays = operation("read", question, (keeper, { host, ...within }) => {
  const { registry, clock } = keeper.inventory;
  const { history } = keeper.store;
  const ip = host && parseAddr(host);
  return history
    .stays(ip ? { ip } : { hosts: host ? idsOf(keeper, host) : undefined }, within)
    .map((stay) => {
      const device = registry.byId.get(stay.host);
      return {
        ...stay,
        until: endOf(stay, device, clock.now()),
        name: device ? nameOf(device) : history.lastName(stay.host),
      };
    })
    .filter(({ until = Infinity }) => until >= (within.since ?? -Infinity));
});

export const listChanges = operation(
  "read",
  question.extend({ limit: whole(1, 1e6).prefault(1000) }),
  (keeper, { host, limit, ...within }) => {
    const { history } = keeper.store;
    const ip = host && parseAddr(host);
    if (!ip) return history.changes(host ? idsOf(keeper, host) : undefined, within, limit);
    return history.changes(undefined, within, limit, ip);
  },
);
