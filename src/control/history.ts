// Answers about the past: who had an address, and what a device has done.
import * as z from "zod";
import { whole } from "../config/fields.ts";
import { nameOf } from "../inventory/device.ts";
import { findDevices } from "../inventory/find.ts";
import { parseAddr } from "../values/addr.ts";
import { quote } from "../values/text.ts";
import { hostName } from "./hosts.ts";
import { type Keeper, NotFound, operation } from "./operation.ts";
import { period } from "./parameters.ts";

/** The ids of the hosts that go by this name, or once did. */
function idsOf({ inventory, store }: Keeper, query: string): string[] {
  const ids = [...findDevices(inventory, query).map(({ id }) => id), ...store.history.onceNamed(query)];
  if (ids.length === 0) throw new NotFound(`no host is known as ${quote(query)}`);
  return [...new Set(ids)];
}

const question = z.strictObject({ host: hostName.optional(), ...period });

export const listStays = operation("read", question, (keeper, { host, ...within }) => {
  const { byId } = keeper.inventory.registry;
  const ip = host && parseAddr(host);
  const stays = keeper.store.history.stays(
    ip ? { ip } : { hosts: host ? idsOf(keeper, host) : [...byId.keys()] },
    within,
  );
  return stays.map((stay) => {
    const device = byId.get(stay.host);
    return { ...stay, name: device && nameOf(device) };
  });
});

export const listChanges = operation(
  "read",
  question.extend({ limit: whole(1, 1e6).prefault(1000) }),
  (keeper, { host, limit, ...within }) => {
    const { history } = keeper.store;
    const ip = host && parseAddr(host);
    if (!ip) return history.changes(host ? idsOf(keeper, host) : undefined, within, limit);
    const users = history.stays({ ip }, {}).map((stay) => stay.host);
    return history.changes(users, within, limit).filter((change) => change.ip === ip || change.previous === ip);
  },
);
